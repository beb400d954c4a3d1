#ifndef CERES_SIP_EXAMPLES_SUPPORT_TABLE_FIELD_READER_H_
#define CERES_SIP_EXAMPLES_SUPPORT_TABLE_FIELD_READER_H_

#include <optional>
#include <string>
#include <vector>

#include "support/table/date_order.h"
#include "support/table/decimal_mark.h"
#include "support/table/layout.h"
#include "support/table/scanner.h"

namespace table {

// Turns the wanted fields of each row into numbers. It has to see all the rows
// first, as any one of them may settle how numbers and dates are written.
class FieldReader {
 public:
  FieldReader(const Layout& layout, std::vector<int> columns,
              const Options& options, std::vector<std::string>* notes);

  void Observe(const Record& record);
  void Settle(std::vector<std::string>* notes);

  // The value in the i-th wanted column; for a date, its instant. Empty if the
  // field holds none.
  std::optional<double> Read(const Record& record, int i) const;
  // Throws Error, with the cause, unless that is because the value is missing.
  void CheckMissing(const Record& record, int i) const;

  // Of the first wanted column, if it holds dates. The origin is not set.
  const std::optional<Dates>& dates() const { return dates_; }

 private:
  bool IsDateColumn(int i) const { return i == 0 && dates_.has_value(); }
  // With the time of day, if that has a column of its own.
  std::string DateText(const Record& record) const;

  const Layout& layout_;
  const Options& options_;
  std::vector<int> columns_;
  std::optional<int> time_column_;
  DecimalMarkDetector mark_detector_;
  DateOrderDetector order_detector_;
  char mark_;
  std::optional<Dates> dates_;
};

}  // namespace table

#endif  // CERES_SIP_EXAMPLES_SUPPORT_TABLE_FIELD_READER_H_
