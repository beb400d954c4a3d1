#ifndef CERES_SIP_REPORT_FORMAT_H_
#define CERES_SIP_REPORT_FORMAT_H_

#include <array>
#include <charconv>
#include <cstdio>
#include <string>

#include "Eigen/Core"

namespace ceres_sip::internal {

// snprintf into a string.
template <typename... Arguments>
std::string Format(const char* format, Arguments... arguments) {
  // Most texts fit, and are formatted only once.
  constexpr std::size_t kUsualSize = 127;
  std::string text(kUsualSize, '\0');
  const auto print = [&] {
    text.resize(
        std::snprintf(text.data(), text.size() + 1, format, arguments...));
  };
  print();
  if (text.size() > kUsualSize) print();
  return text;
}

// As "%.2e". Four of those by snprintf are a fiftieth of a small solve.
inline std::string Scientific(double value) {
#ifdef __cpp_lib_to_chars
  std::array<char, sizeof("-1.00e+100")> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(),
                                     value, std::chars_format::scientific, 2)
                           .ptr};
#else
  return Format("%.2e", value);
#endif
}

// "0.5" or "(0.5, 2)"
inline std::string FormatIndex(const Eigen::VectorXd& t) {
  std::string text;
  for (const double entry : t)
    text += Format(text.empty() ? "%.8g" : ", %.8g", entry);
  return t.size() > 1 ? "(" + text + ")" : text;
}

// " at t = 0.5", or nothing for a block with no index.
inline std::string At(const Eigen::VectorXd& t) {
  return t.size() > 0 ? " at t = " + FormatIndex(t) : "";
}

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_REPORT_FORMAT_H_
