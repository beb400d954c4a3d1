#ifndef CERES_SIP_EXAMPLES_SUPPORT_TABLE_TOTALS_H_
#define CERES_SIP_EXAMPLES_SUPPORT_TABLE_TOTALS_H_

#include <string>
#include <vector>

#include "support/table/scanner.h"
#include "support/table/table.h"

namespace table {

// Finds the rows that sum up other rows, by their labels and their values.
class TotalsDetector {
 public:
  // Call for each row in turn. True if it has the label of a total.
  bool Observe(const Record& record);

  // Their indices, in order. Values that are missing are NaN.
  std::vector<int> Decide(const Table& table,
                          std::vector<std::string>* notes) const;

 private:
  struct Label {
    int row;
    std::string_view text;
    // The whole label means a total. Otherwise it may be a name as well, such
    // as "Total Energies" or "Max".
    bool is_plain;
  };

  // Whether the label belongs to a block of them at the top or the bottom.
  std::vector<bool> AreInHeaderOrFooter() const;

  int num_rows_ = 0;
  std::vector<Label> labels_;
};

}  // namespace table

#endif  // CERES_SIP_EXAMPLES_SUPPORT_TABLE_TOTALS_H_
