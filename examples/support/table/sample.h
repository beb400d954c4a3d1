#ifndef CERES_SIP_EXAMPLES_SUPPORT_TABLE_SAMPLE_H_
#define CERES_SIP_EXAMPLES_SUPPORT_TABLE_SAMPLE_H_

#include <string>
#include <string_view>
#include <vector>

#include "support/table/scanner.h"
#include "support/table/table.h"

namespace table {

// The first records of a file, split at one delimiter.
struct Sample {
  char delimiter = 0;
  std::vector<Record> records;
  // Why the records end early, if they do.
  std::string error;

  // Of the rows with at least two values: how many there are, their commonest
  // width, the first that has it, and how many of their fields are text.
  int num_rows = 0;
  int width = 0;
  int first_row = 0;
  int num_texts = 0;
  // The values were numbers, with no need to count dates or numbers with units.
  bool has_plain_rows = false;
};

// The sample at the delimiter that the file uses. It has at least one row.
Sample TakeSample(std::string_view utf8, const Options& options);

}  // namespace table

#endif  // CERES_SIP_EXAMPLES_SUPPORT_TABLE_SAMPLE_H_
