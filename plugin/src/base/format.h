#ifndef CERES_SIP_BASE_FORMAT_H_
#define CERES_SIP_BASE_FORMAT_H_

#include <cstdio>
#include <string>

#include "Eigen/Core"

namespace ceres_sip::internal {

// Most texts fit, and are formatted and allocated only once.
inline constexpr std::size_t kUsualTextSize = 127;

// snprintf into a string.
template <typename... Arguments>
std::string Format(const char* format, Arguments... arguments) {
  std::string text(kUsualTextSize, '\0');
  const auto print = [&] {
    text.resize(
        std::snprintf(text.data(), text.size() + 1, format, arguments...));
  };
  print();
  if (text.size() > kUsualTextSize) print();
  return text;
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

#endif  // CERES_SIP_BASE_FORMAT_H_
