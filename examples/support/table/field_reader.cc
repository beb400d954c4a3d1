#include "support/table/field_reader.h"

#include <utility>

#include "support/calendar.h"
#include "support/table/cell.h"
#include "support/table/columns.h"

namespace table {

FieldReader::FieldReader(const Layout& layout, std::vector<int> columns,
                         const Options& options,
                         std::vector<std::string>* notes)
    : layout_(layout),
      options_(options),
      columns_(std::move(columns)),
      mark_(options.decimal_mark) {
  if (!options.allows_dates) return;
  const int x = columns_[0];
  const Content content = layout.contents[x];
  const std::string name = text::Quote(ColumnName(layout, x));
  if (HoldsDates(content) || options.date_order) {
    dates_.emplace();
  } else if (content == Content::kNumbersOrDates) {
    notes->push_back(text::Concat(
        "warning: the values in ", name,
        " look like dates but were read as plain numbers; to read them as "
        "dates, give --date-order ymd, dmy or mdy"));
  }
  if (!dates_ || content == Content::kInstants || content == Content::kTimes)
    return;
  for (const int j : {x + 1, x - 1}) {
    if (j < 0 || j >= layout.width || layout.contents[j] != Content::kTimes)
      continue;
    time_column_ = j;
    notes->push_back(text::Concat("the times in ",
                                  text::Quote(ColumnName(layout, j)),
                                  " were added to the dates in ", name));
    break;
  }
}

std::string FieldReader::DateText(const Record& record) const {
  std::string date(record.fields[columns_[0]]);
  if (IsMissing(date)) return date;
  if (time_column_) {
    const std::string_view time = record.fields[*time_column_];
    if (IsMissing(time)) return "";
    // Spell out 20200630, after which a time could not follow.
    if (IsNumber(date) && options_.date_order) {
      if (const auto instant = ReadDate(date).instants[*options_.date_order]) {
        date = calendar::FormatDate(*instant);
      }
    }
    date.append(" ").append(time);
  }
  // Split at spaces, AM or PM is a field of its own.
  const int next = time_column_.value_or(columns_[0]) + 1;
  if (next < record.width() && date.find(':') != date.npos) {
    const std::string word = text::ToLower(record.fields[next]);
    if (word == "am" || word == "pm" || word == "a.m." || word == "p.m.") {
      date.append(" ").append(word);
    }
  }
  return date;
}

void FieldReader::Observe(const Record& record) {
  for (size_t i = 0; i < columns_.size(); ++i) {
    if (IsDateColumn(i)) {
      order_detector_.Observe(DateText(record), record.line);
    } else if (options_.decimal_mark == 0) {
      mark_detector_.Observe(record.fields[columns_[i]], record.line,
                             columns_[i]);
    }
  }
}

void FieldReader::Settle(std::vector<std::string>* notes) {
  if (mark_ == 0) mark_ = mark_detector_.Decide(layout_.delimiter, notes);
  if (!dates_) return;
  dates_->order = order_detector_.Decide(options_.date_order, notes);
  dates_->is_time_alone = order_detector_.is_time_alone();
  dates_->is_utc = order_detector_.has_zone();
}

std::optional<double> FieldReader::Read(const Record& record, int i) const {
  if (i == 0 && dates_) {
    return ReadDate(DateText(record)).instants[dates_->order];
  }
  const Readings readings = ReadNumber(record.fields[columns_[i]]);
  return mark_ == '.' ? readings.with_decimal_point
                      : readings.with_decimal_comma;
}

void FieldReader::CheckMissing(const Record& record, int i) const {
  const std::string field = IsDateColumn(i)
                                ? DateText(record)
                                : std::string(record.fields[columns_[i]]);
  if (IsMissing(field)) return;
  std::string cause = " is not a finite number";
  if (IsDateColumn(i)) {
    cause = ReadDate(field).any() ? " is not a date in the order given"
                                  : " is not a date in a known form";
  } else if (IsNumber(field)) {
    cause += " with the decimal mark given";
  } else if (IsDate(field)) {
    cause += ", and dates can only be x, in a column of their own";
  } else if (const std::string_view unit = UnitOf(field); !unit.empty()) {
    cause += text::Concat(": it has the unit ", text::Quote(unit),
                          ", which belongs in the header");
  }
  throw Error(record.line, text::Quote(field), " in ",
              text::Quote(ColumnName(layout_, columns_[i])), cause,
              layout_.headers.empty() && record.line == layout_.first_data_line
                  ? "; if this line is not data, give --header or --skip"
                  : "");
}

}  // namespace table
