#ifndef CERES_SIP_EXAMPLES_SUPPORT_TABLE_CELL_H_
#define CERES_SIP_EXAMPLES_SUPPORT_TABLE_CELL_H_

#include <optional>
#include <string_view>

namespace table {

// The finite values that a field can stand for. "1,234" has two.
struct Readings {
  std::optional<double> with_decimal_point;
  std::optional<double> with_decimal_comma;

  bool any() const { return with_decimal_point || with_decimal_comma; }
};

Readings ReadNumber(std::string_view field);

inline bool IsNumber(std::string_view field) { return ReadNumber(field).any(); }

// Empty, or one of the usual ways to say that there is no value.
bool IsMissing(std::string_view field);

// The unit of a field such as "5 kg", "12%" or "$3.50". Empty for any other.
std::string_view UnitOf(std::string_view field);

inline bool IsDigit(char c) { return c >= '0' && c <= '9'; }

struct Integer {
  int value = 0;
  int num_digits = 0;
};

// Takes the leading digits, or as many as an int is sure to hold.
Integer TakeInteger(std::string_view* field);

}  // namespace table

#endif  // CERES_SIP_EXAMPLES_SUPPORT_TABLE_CELL_H_
