#include "support/table/table.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/calendar.h"
#include "support/table/columns.h"
#include "support/table/encoding.h"
#include "support/table/field_reader.h"
#include "support/table/layout.h"
#include "support/table/scanner.h"
#include "support/table/totals.h"

namespace table {
namespace {

// Calls visit(record) for each row of data, which has all the columns wanted.
template <typename Visitor>
void ForEachRow(std::string_view utf8, const Layout& layout,
                const std::vector<int>& columns, const Visitor& visit) {
  // Under a header, a row may leave out what follows the wanted columns. With
  // only spaces between fields, nothing would show which one is absent.
  const int least_width =
      layout.headers.empty() || layout.delimiter == ' '
          ? layout.width
          : 1 + *std::max_element(columns.begin(), columns.end());
  Scanner scanner(utf8, layout.delimiter, layout.first_data_line - 1);
  int num_rows = 0;
  for (Record record; scanner.Next(&record);) {
    if (record.is_comment) continue;
    if (record.width() > layout.width ||
        record.num_written_fields < least_width) {
      throw Error(record.line, "expected ", layout.width, " fields but found ",
                  record.num_written_fields, " in ",
                  text::Quote(record.source));
    }
    if (++num_rows > kMaxRows) {
      throw Error(record.line, "over the limit of ", kMaxRows, " rows");
    }
    record.fields.resize(layout.width);
    visit(record);
  }
}

void RemoveIncompleteRows(Table* table) {
  if (table->lines.empty()) throw Error("the table has only totals");
  const int first_line = table->lines[0];
  for (const Column& column : table->columns) {
    if (std::all_of(column.values.begin(), column.values.end(),
                    [](double value) { return std::isnan(value); })) {
      throw Error(first_line, "the column ", text::Quote(column.name),
                  " is empty");
    }
  }
  std::vector<int> rows;
  for (size_t row = 0; row < table->lines.size(); ++row) {
    if (!table->IsComplete(row)) rows.push_back(row);
  }
  if (rows.empty()) return;
  if (rows.size() == table->lines.size()) {
    throw Error(first_line, "a value is missing, as in every row");
  }
  table->num_incomplete_rows = rows.size();
  table->notes.push_back(
      text::Concat("rows left out for a missing value: ", rows.size(),
                   ", the first on line ", table->lines[rows[0]]));
  table->RemoveRows(rows);
}

// Turns instants into days.
void CountFromOrigin(std::vector<double>* values, Dates* dates) {
  if (!dates->is_time_alone) {
    dates->origin = calendar::ToInstant(
        calendar::ToDate(*std::min_element(values->begin(), values->end())));
  }
  for (double& value : *values) {
    value = (value - dates->origin) / calendar::kSecondsPerDay;
  }
}

template <typename T>
void Remove(const std::vector<int>& indices, std::vector<T>* values) {
  auto next = indices.begin();
  size_t size = 0;
  for (size_t i = 0; i < values->size(); ++i) {
    if (next != indices.end() && *next == static_cast<int>(i)) {
      ++next;
    } else {
      (*values)[size++] = (*values)[i];
    }
  }
  values->resize(size);
}

}  // namespace

bool Table::IsComplete(int row) const {
  return std::none_of(columns.begin(), columns.end(), [&](const Column& c) {
    return std::isnan(c.values[row]);
  });
}

void Table::RemoveRows(const std::vector<int>& rows) {
  for (Column& column : columns) Remove(rows, &column.values);
  Remove(rows, &lines);
}

Table Parse(std::string bytes, const Options& options) {
  Table table;
  const std::string utf8 =
      Decode(std::move(bytes), options.encoding, &table.notes);
  const Layout layout = DetectLayout(utf8, options, &table.notes);
  const std::vector<int> columns = SelectColumns(layout, options, &table.notes);
  FieldReader reader(layout, columns, options, &table.notes);
  ForEachRow(utf8, layout, columns,
             [&](const Record& record) { reader.Observe(record); });
  reader.Settle(&table.notes);

  for (const int j : columns) {
    table.columns.push_back({ColumnName(layout, j), {}});
  }
  TotalsDetector totals;
  ForEachRow(utf8, layout, columns, [&](const Record& record) {
    const bool may_be_total = totals.Observe(record);
    table.lines.push_back(record.line);
    for (size_t i = 0; i < columns.size(); ++i) {
      const std::optional<double> value = reader.Read(record, i);
      if (!value && !may_be_total) reader.CheckMissing(record, i);
      table.columns[i].values.push_back(value.value_or(std::nan("")));
    }
  });
  table.RemoveRows(totals.Decide(table, &table.notes));
  RemoveIncompleteRows(&table);
  table.dates = reader.dates();
  if (table.dates) CountFromOrigin(&table.columns[0].values, &*table.dates);
  return table;
}

}  // namespace table
