#include "support/table/layout.h"

#include <algorithm>
#include <set>

#include "support/table/cell.h"
#include "support/table/sample.h"

namespace table {
namespace {

using Names = std::vector<std::string>;

// A line above the first good row may be an incomplete or broken row, which
// must be reported as such and not pass for a title.
bool LooksLikeData(const Record& record, const Sample& sample) {
  if (record.is_comment) return false;
  const int num_numbers = record.CountNumbers();
  if (num_numbers > 0) {
    // Split at spaces, a title such as "Run 3 of 5" has numbers too.
    return sample.delimiter != ' ' || record.width() == sample.width ||
           2 * num_numbers > record.width();
  }
  const Record& row = sample.records[sample.first_row];
  for (int j = 0; j < std::min(record.width(), row.width()); ++j) {
    if (IsDate(record.fields[j]) && IsDate(row.fields[j]) &&
        record.width() == row.width()) {
      return true;
    }
  }
  // A row with the wrong delimiter is one field, but has no words in it.
  const auto is_value = [&](std::string_view field) {
    if (record.width() == 1) {
      return std::any_of(field.begin(), field.end(), IsDigit) &&
             field.find_first_not_of("0123456789+-eE.,;|\" \t") == field.npos;
    }
    return IsMissing(field) || IsDigit(field.front()) || IsDate(field);
  };
  return std::all_of(record.fields.begin(), record.fields.end(), is_value);
}

// The index of the record at which the data begin.
int FindFirstRow(const Sample& sample, int header_line) {
  const std::vector<Record>& records = sample.records;
  if (header_line > 0) {
    if (records[0].line == header_line) return 1;
    throw Error(header_line, "there is no header on this line");
  }
  // Rows of numbers alone are data, whatever stands between them.
  int first = 0;
  while (first < sample.first_row &&
         (records[first].is_comment || records[first].width() < 2 ||
          records[first].CountNumbers() < records[first].width())) {
    ++first;
  }
  for (int i = first - 1; i >= 0; --i) {
    if (LooksLikeData(records[i], sample)) {
      first = i;
    } else if (!records[i].is_comment) {
      break;
    }
  }
  return first;
}

std::string ToName(std::string_view field) {
  std::string name;
  while (!field.empty()) {
    name += field.front();
    if (!text::Consume(&field, "\"\"")) field.remove_prefix(1);
  }
  return text::Printable(name);
}

Names NamesOf(const Record& record, const Sample& sample) {
  std::vector<std::string_view> fields = record.fields;
  if (sample.delimiter == ' ' && record.width() > sample.width) {
    // In aligned columns, a single space is part of a name.
    fields.clear();
    for (auto rest = text::Trim(record.source); !rest.empty();) {
      fields.push_back(rest.substr(0, rest.find("  ")));
      rest = text::Trim(rest.substr(fields.back().size()));
    }
    if (static_cast<int>(fields.size()) != sample.width) return {};
  }
  if (record.is_comment && fields[0].size() > 1) text::Consume(&fields[0], "#");
  Names names;
  for (const std::string_view field : fields) names.push_back(ToName(field));
  return names;
}

// Units and group names tend to be bracketed, repeated or left blank.
bool LooksLikeNames(const Names& names) {
  const auto is_unit = [](const std::string& name) {
    return name.empty() || name.front() == '(' || name.front() == '[';
  };
  return std::set<std::string>(names.begin(), names.end()).size() ==
             names.size() &&
         !std::all_of(names.begin(), names.end(), is_unit);
}

// Collects the unbroken run of wide enough lines above the data.
void FindHeaders(const Sample& sample, int first_row, Layout* layout) {
  for (int i = first_row - 1; i >= 0; --i) {
    const Record& record = sample.records[i];
    const bool adjoins = record.line + 1 == sample.records[i + 1].line;
    if (!layout->headers.empty() && !adjoins) break;
    Names names = NamesOf(record, sample);
    const int count = names.size();
    if (record.is_comment && count != sample.width) continue;
    const bool is_wide_enough =
        count > 1 && std::max(count, record.num_written_fields) >= sample.width;
    if (is_wide_enough) {
      layout->headers.push_back(std::move(names));
    } else if (!layout->headers.empty()) {
      break;
    } else if (count > 1 && adjoins) {
      throw Error(record.line, "the header has ", count,
                  " names but the rows have ", sample.width,
                  " fields. Do the numbers contain the delimiter? If this line "
                  "is a title, give --skip ",
                  record.line);
    }
  }
  std::stable_partition(layout->headers.begin(), layout->headers.end(),
                        LooksLikeNames);
}

}  // namespace

Layout DetectLayout(std::string_view utf8, const Options& options,
                    std::vector<std::string>* notes) {
  const Sample sample = TakeSample(utf8, options);
  const int first_row = FindFirstRow(sample, options.header_line);
  Layout layout;
  layout.delimiter = sample.delimiter;
  layout.first_data_line = sample.records[first_row].line;
  FindHeaders(sample, first_row, &layout);
  if (layout.headers.empty()) {
    layout.width = sample.width;
  } else {
    // A title with delimiters in it must not widen the table.
    layout.width = std::max<int>(sample.width, layout.headers[0].size());
  }
  for (Names& names : layout.headers) names.resize(layout.width);
  if (first_row > (layout.headers.empty() ? 0 : 1)) {
    notes->push_back(
        text::Concat("the data begin on line ", layout.first_data_line));
  }

  std::vector<ContentDetector> detectors(layout.width);
  for (size_t i = first_row; i < sample.records.size(); ++i) {
    const Record& record = sample.records[i];
    if (record.is_comment) continue;
    for (int j = 0; j < std::min(layout.width, record.width()); ++j) {
      detectors[j].Observe(record.fields[j]);
    }
  }
  for (const ContentDetector& detector : detectors) {
    layout.contents.push_back(detector.Decide());
  }
  return layout;
}

}  // namespace table
