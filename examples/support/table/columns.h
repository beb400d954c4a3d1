#ifndef CERES_SIP_EXAMPLES_SUPPORT_TABLE_COLUMNS_H_
#define CERES_SIP_EXAMPLES_SUPPORT_TABLE_COLUMNS_H_

#include <string>
#include <vector>

#include "support/table/layout.h"

namespace table {

// The header's name, or "column N".
std::string ColumnName(const Layout& layout, int index);

// The indices of Options::columns.
std::vector<int> SelectColumns(const Layout& layout, const Options& options,
                               std::vector<std::string>* notes);

}  // namespace table

#endif  // CERES_SIP_EXAMPLES_SUPPORT_TABLE_COLUMNS_H_
