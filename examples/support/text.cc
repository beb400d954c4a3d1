#include "support/text.h"

#include <algorithm>
#include <charconv>
#include <iterator>

namespace text {
namespace {

bool StartsCharacter(char byte) { return (byte & 0xC0) != 0x80; }

}  // namespace

std::string FromNumber(double value, int digits) {
  constexpr int kMaxLength = 64;  // A double in full takes 24.
  char buffer[kMaxLength];
  value += 0.0;  // Turns -0 into 0.
  const auto result = digits == 0
                          ? std::to_chars(buffer, std::end(buffer), value)
                          : std::to_chars(buffer, std::end(buffer), value,
                                          std::chars_format::general, digits);
  return {buffer, result.ptr};
}

std::string_view Trim(std::string_view view) {
  // The last is the byte-order mark, which joining two files leaves inside.
  static constexpr std::string_view kSpaces[] = {
      " ", "\t", "\u00A0", "\u2009", "\u200B", "\u202F", "\u3000", "\uFEFF"};
  const auto is_plain = [](char c) { return c > ' ' && c <= '~'; };
  while (!view.empty() && !(is_plain(view.front()) && is_plain(view.back()))) {
    const size_t size = view.size();
    for (const std::string_view space : kSpaces) {
      Consume(&view, space);
      if (view.size() >= space.size() &&
          view.substr(view.size() - space.size()) == space) {
        view.remove_suffix(space.size());
      }
    }
    if (view.size() == size) break;
  }
  return view;
}

std::string ToLower(std::string_view view) {
  std::string lower(view);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c += 'a' - 'A';
  }
  return lower;
}

std::string Printable(std::string_view view) {
  std::string result;
  while (!view.empty()) {
    const auto byte = [&](size_t i) {
      return i < view.size() ? static_cast<unsigned char>(view[i]) : 0xFF;
    };
    if (Consume(&view, "\uFFFE") || Consume(&view, "\uFFFF")) continue;
    const bool is_ascii_control = byte(0) < 0x20 || byte(0) == 0x7F;
    const bool is_latin_control = byte(0) == 0xC2 && byte(1) < 0xA0;
    result += is_ascii_control || is_latin_control ? ' ' : view[0];
    view.remove_prefix(is_latin_control ? 2 : 1);
  }
  return result;
}

int Length(std::string_view view) {
  return std::count_if(view.begin(), view.end(), StartsCharacter);
}

std::string Shorten(std::string_view view, int max_length) {
  if (Length(view) <= max_length) return std::string(view);
  const std::string ellipsis = "...";
  size_t end = 0;
  for (int length = ellipsis.size();; ++end) {
    if (StartsCharacter(view[end]) && ++length > max_length) break;
  }
  return std::string(view.substr(0, end)) + ellipsis;
}

std::string Quote(std::string_view view) {
  constexpr int kMaxLength = 48;  // Leaves room on a line for the message.
  return "'" + Printable(Shorten(view, kMaxLength)) + "'";
}

}  // namespace text
