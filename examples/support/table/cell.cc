#include "support/table/cell.h"

#include <algorithm>
#include <charconv>
#include <iterator>
#include <limits>
#include <string>

#include "support/text.h"

namespace table {
namespace {

using text::Consume;

// Moves the leading digits to the output, and counts them.
size_t TakeDigits(std::string_view* field, std::string* output) {
  const size_t count =
      std::find_if_not(field->begin(), field->end(), IsDigit) - field->begin();
  output->append(field->substr(0, count));
  field->remove_prefix(count);
  return count;
}

void TakeSign(std::string_view* field, std::string* output) {
  if (Consume(field, "-") || Consume(field, "\u2212")) {
    *output += '-';
  } else {
    Consume(field, "+");
  }
}

// The rest of an integer such as 1,234,567. False if a group is malformed.
bool TakeThousands(std::string_view separator, std::string_view* field,
                   std::string* output) {
  while (Consume(field, separator)) {
    if (TakeDigits(field, output) != 3) return false;
  }
  return true;
}

// Rewrites the field in C's notation, which from_chars reads in any locale.
std::optional<double> Read(std::string_view field, std::string_view mark,
                           std::string_view other_mark) {
  static thread_local std::string plain;  // Saves an allocation for each field.
  plain.clear();
  TakeSign(&field, &plain);
  const bool starts_with_zero = !field.empty() && field.front() == '0';
  const size_t num_leading = TakeDigits(&field, &plain);
  if (num_leading >= 1 && num_leading <= 3 && !starts_with_zero) {
    const std::string_view separators[] = {
        other_mark, " ", "'", "\u2019", "\u00A0", "\u2009", "\u202F"};
    const size_t size = field.size();
    for (const std::string_view separator : separators) {
      if (!TakeThousands(separator, &field, &plain)) return std::nullopt;
      if (field.size() != size) break;
    }
  }
  if (Consume(&field, mark)) {
    plain += '.';
    // "1." is a number, but "1," is a number and a delimiter.
    if (TakeDigits(&field, &plain) == 0 && mark == ",") return std::nullopt;
  }
  // Fortran writes its exponents with a D.
  if (field.find_first_of("eEdD") == 0) {
    field.remove_prefix(1);
    plain += 'e';
    TakeSign(&field, &plain);
    TakeDigits(&field, &plain);
  }
  if (!field.empty()) return std::nullopt;

  double value = 0.0;
  const char* end = plain.data() + plain.size();
  const auto result = std::from_chars(plain.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end) return std::nullopt;
  return value;
}

}  // namespace

Readings ReadNumber(std::string_view field) {
  return {Read(field, ".", ","), Read(field, ",", ".")};
}

bool IsMissing(std::string_view field) {
  static constexpr std::string_view kWords[] = {
      "",      "-",       "--",      "\u2013", "\u2014", ".",     "..",
      "?",     "na",      "n/a",     "n.a.",   "<na>",   "nan",   "-nan",
      "null",  "none",    "missing", "#n/a",   "#nv",    "#num!", "#null!",
      "#ref!", "#div/0!", "#value!", "#name?"};
  return std::find(std::begin(kWords), std::end(kWords),
                   text::ToLower(field)) != std::end(kWords);
}

std::string_view UnitOf(std::string_view field) {
  if (IsNumber(field)) return {};
  for (const std::string_view currency :
       {"$", "€", "£", "¥", "₹", "R$", "US$", "USD", "EUR", "GBP", "CHF", "JPY",
        "CNY", "INR"}) {
    std::string_view rest = field;
    Consume(&rest, "-");
    if (Consume(&rest, currency) && IsNumber(text::Trim(rest))) return currency;
  }
  // The longest number at the front, so that an exponent is no unit.
  size_t end =
      std::min(field.find_first_not_of("0123456789+-.,' eE"), field.size());
  while (end > 0 && !IsDigit(field[end - 1])) --end;
  if (!IsNumber(field.substr(0, end))) return {};
  const std::string_view unit = text::Trim(field.substr(end));
  const bool starts_as_unit =
      !unit.empty() && unit.find_first_of(".,;:|/-+\t") != 0;
  return starts_as_unit && unit.find_first_of(",;|\t ") == unit.npos
             ? unit
             : std::string_view();
}

Integer TakeInteger(std::string_view* field) {
  Integer integer;
  while (!field->empty() && IsDigit(field->front()) &&
         integer.num_digits < std::numeric_limits<int>::digits10) {
    integer.value = 10 * integer.value + (field->front() - '0');
    ++integer.num_digits;
    field->remove_prefix(1);
  }
  return integer;
}

}  // namespace table
