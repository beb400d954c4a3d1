#ifndef CERES_SIP_EXAMPLES_SUPPORT_TABLE_LAYOUT_H_
#define CERES_SIP_EXAMPLES_SUPPORT_TABLE_LAYOUT_H_

#include <string>
#include <string_view>
#include <vector>

#include "support/table/content.h"
#include "support/table/table.h"

namespace table {

// How a file is arranged, as its first rows show it.
struct Layout {
  char delimiter = 0;
  int first_data_line = 0;
  // No row may have more fields.
  int width = 0;
  // The rows of names, each of that width, the likeliest first. There can be
  // several: groups, names and units.
  std::vector<std::vector<std::string>> headers;
  std::vector<Content> contents;  // By column.
};

Layout DetectLayout(std::string_view utf8, const Options& options,
                    std::vector<std::string>* notes);

}  // namespace table

#endif  // CERES_SIP_EXAMPLES_SUPPORT_TABLE_LAYOUT_H_
