// Reads columns of numbers from a table as people and spreadsheets save it.
// docs/fit-tool.md lists the forms that are understood.

#ifndef CERES_SIP_EXAMPLES_SUPPORT_TABLE_TABLE_H_
#define CERES_SIP_EXAMPLES_SUPPORT_TABLE_TABLE_H_

#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/table/date.h"
#include "support/text.h"

namespace table {

// Bound the memory that a table takes.
constexpr int kMaxRows = 20'000'000;
constexpr int kMaxColumns = 10'000;

// What is left at its default is detected.
struct Options {
  // For each column wanted: its name, its number from 1, or "" for the first
  // numeric column that is not yet taken.
  std::vector<std::string> columns = {"", ""};
  char delimiter = 0;  // ' ' stands for any run of spaces and tabs.
  char decimal_mark = 0;
  std::string encoding;  // A name that iconv knows.
  int header_line = 0;   // The data follow this line.
  int num_skipped_lines = 0;
  // The first column wanted may hold dates or times.
  bool allows_dates = false;
  // If given, it does hold them, even if they look like numbers.
  std::optional<DateOrder> date_order;
};

// How a column's dates were read. Its values are days since the origin.
struct Dates {
  DateOrder order = kYearFirst;
  double origin = 0.0;  // The instant at which the earliest day begins.
  bool is_time_alone = false;
  bool is_utc = false;  // The times came with their zones.
};

struct Column {
  std::string name;            // Printable UTF-8.
  std::vector<double> values;  // Finite.
};

struct Table {
  std::vector<Column> columns;  // As asked for; equally long and not empty.
  std::vector<int> lines;       // By row.
  std::optional<Dates> dates;   // If the first column holds them.
  // Rows left out because a wanted value was missing.
  int num_incomplete_rows = 0;
  // Whatever was left out or assumed, for the user to see.
  std::vector<std::string> notes;

  // No value of the row is NaN, which marks a missing one while it is read.
  bool IsComplete(int row) const;
  // The rows are given by their indices, in order.
  void RemoveRows(const std::vector<int>& rows);
};

// The table is broken or ambiguous.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  template <typename... Parts>
  explicit Error(int line, const Parts&... cause)
      : std::runtime_error(text::Concat("line ", line, ": ", cause...)) {}
};

Table Parse(std::string bytes, const Options& options);

}  // namespace table

#endif  // CERES_SIP_EXAMPLES_SUPPORT_TABLE_TABLE_H_
