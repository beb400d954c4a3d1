#include "support/table/sample.h"

#include <algorithm>
#include <cstdint>
#include <map>
#include <tuple>

#include "support/table/cell.h"
#include "support/table/date.h"

namespace table {
namespace {

// Far more than any title, and still instant.
constexpr size_t kMaxRecords = 2000;

// What counts as a value. Each adds to the one before.
enum Values : std::uint8_t { kNumbers, kDates, kQuantities };

// The indices of the records with two values, of which one is not a date.
std::vector<int> FindRows(const std::vector<Record>& records, Values values,
                          int header_line) {
  std::vector<int> rows;
  for (size_t i = 0; i < records.size(); ++i) {
    if (records[i].is_comment || records[i].line <= header_line) continue;
    int count = 0;
    bool has_date = false;
    for (const std::string_view field : records[i].fields) {
      if (values >= kDates && IsDate(field)) {
        has_date = true;
      } else {
        count += IsNumber(field) ||
                 (values >= kQuantities && !UnitOf(field).empty());
      }
    }
    if (count + has_date >= 2) rows.push_back(i);
  }
  return rows;
}

Sample Split(std::string_view utf8, char delimiter, const Options& options) {
  Sample sample;
  sample.delimiter = delimiter;
  Scanner scanner(utf8, delimiter,
                  std::max(options.num_skipped_lines, options.header_line - 1));
  try {
    for (Record r; sample.records.size() < kMaxRecords && scanner.Next(&r);) {
      sample.records.push_back(r);
    }
  } catch (const Error& error) {
    sample.error = error.what();
  }

  // Titles hold dates, and headers hold names such as "10Y". So these count as
  // values only if most rows need them to.
  const size_t most_rows =
      FindRows(sample.records, kQuantities, options.header_line).size();
  std::vector<int> all_rows;
  for (const Values values : {kNumbers, kDates, kQuantities}) {
    all_rows = FindRows(sample.records, values, options.header_line);
    sample.has_plain_rows = values == kNumbers;
    if (2 * all_rows.size() >= most_rows) break;
  }
  sample.num_rows = all_rows.size();
  std::map<int, std::vector<int>> rows_by_width;
  for (const int i : all_rows) {
    const Record& record = sample.records[i];
    rows_by_width[record.width()].push_back(i);
    for (const std::string_view field : record.fields) {
      sample.num_texts +=
          !IsNumber(field) && !IsMissing(field) && !IsDate(field);
    }
  }
  size_t most = 0;
  for (const auto& [width, rows] : rows_by_width) {
    if (rows.size() <= most) continue;
    most = rows.size();
    sample.width = width;
    sample.first_row = rows.front();
  }
  return sample;
}

bool HasMatchingHeader(const Sample& sample) {
  return sample.first_row > 0 &&
         sample.records[sample.first_row - 1].width() == sample.width;
}

// Commas and spaces also occur inside fields: "1,5 2,5" splits at either.
const Sample& ChooseCommaOrSpace(const Sample& comma, const Sample& space) {
  const auto merit = [](const Sample& sample) {
    return std::make_tuple(sample.num_rows, HasMatchingHeader(sample),
                           sample.num_texts == 0, sample.has_plain_rows);
  };
  if (merit(comma) != merit(space)) {
    return merit(comma) > merit(space) ? comma : space;
  }
  const Record& row = comma.records[comma.first_row];
  throw Error(row.line, text::Quote(row.source),
              " can be split at commas or at spaces; give --delimiter");
}

// Throws Error if a named column has no value beside a column that has.
void RefuseEmptyColumn(const Sample& sample) {
  const std::vector<Record>& records = sample.records;
  const auto has_value = [](const Record& record) {
    return record.CountNumbers() > 0 ||
           std::any_of(record.fields.begin(), record.fields.end(), IsDate);
  };
  const auto first = std::find_if(records.begin(), records.end(), has_value);
  if (first == records.begin() || first == records.end()) return;
  const Record& header = *std::prev(first);
  for (int j = 0; j < header.width(); ++j) {
    const auto is_empty = [j](const Record& record) {
      return j >= record.width() || IsMissing(record.fields[j]);
    };
    if (!header.fields[j].empty() &&
        std::all_of(first, records.end(), is_empty)) {
      throw Error(header.line, "the column ", text::Quote(header.fields[j]),
                  " is empty");
    }
  }
}

[[noreturn]] void ExplainLackOfRows(const std::vector<Sample>& samples) {
  for (const Sample& sample : samples) {
    if (!sample.error.empty()) throw Error(sample.error);
  }
  for (const Sample& sample : samples) RefuseEmptyColumn(sample);
  const std::vector<Record>& records = samples.front().records;
  if (records.empty()) throw Error("the table is empty");
  // The first line may be a header, so the second is more telling.
  const Record& shown = records[records.size() > 1 ? 1 : 0];
  throw Error(shown.line, "two columns of numbers are needed, but neither ",
              text::Quote(shown.source), " nor any other line up to line ",
              records.back().line, " holds two numbers");
}

}  // namespace

Sample TakeSample(std::string_view utf8, const Options& options) {
  const std::string delimiters =
      options.delimiter != 0 ? std::string(1, options.delimiter) : ";\t|, ";
  std::vector<Sample> samples;
  int most_rows = 0;
  for (const char delimiter : delimiters) {
    samples.push_back(Split(utf8, delimiter, options));
    most_rows = std::max(most_rows, samples.back().num_rows);
  }
  if (most_rows == 0) ExplainLackOfRows(samples);
  if (samples.size() == 1) return samples.front();

  // The other delimiters are seldom part of a field, so they win unless they
  // split only the odd line.
  constexpr int kOddLineRatio = 10;
  const size_t comma = delimiters.find(',');
  const Sample& space = samples.back();
  for (size_t i = 0; i < comma; ++i) {
    if (samples[i].num_rows * kOddLineRatio < most_rows) continue;
    // Columns that were typed by hand mix tabs with spaces.
    const bool is_mixed = delimiters[i] == '\t' &&
                          space.num_rows > samples[i].num_rows &&
                          space.num_texts == 0;
    return is_mixed ? space : samples[i];
  }
  return ChooseCommaOrSpace(samples[comma], space);
}

}  // namespace table
