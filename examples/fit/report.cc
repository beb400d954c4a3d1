#include "fit/report.h"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <sstream>

#include "fit/formula.h"

namespace fit {
namespace {

using text::Concat;
using text::FromNumber;

// As many as kTolerance warrants.
constexpr int kDigits = 9;

template <typename Item>
std::string JoinWords(const std::vector<Item>& items) {
  std::string list;
  for (const Item& item : items)
    list += (list.empty() ? "" : ", ") + item.words;
  return list;
}

// Enough digits to place x within the range, however far that is from 0.
std::string FormatX(double x, const Result& result) {
  const Abscissa& abscissa = result.data.abscissa;
  const double width = result.extent().width();
  if (abscissa.dates) {
    // On a range of a day or more, the seconds are of no interest.
    constexpr double kMinutesPerDay = 1440;
    return abscissa.FormatDate(
        width < 1.0 ? x : std::round(x * kMinutesPerDay) / kMinutesPerDay);
  }
  constexpr int kDigitsOfRange = 6;
  const double size = abscissa.is_log ? 1.0 : std::abs(x);
  const double ratio = width > 0.0 ? size / width : 1.0;
  const int extra = std::ceil(std::log10(std::max(ratio, 1.0)));
  return FromNumber(abscissa.ToUser(x), kDigitsOfRange + extra);
}

std::string DescribeBindings(const Result& result) {
  std::string list;
  std::string name;
  for (const BindingRange& binding : result.BindingRanges()) {
    list += binding.name == name
                ? ", "
                : (name.empty() ? "" : "; ") + binding.name + " at x = ";
    list += FormatX(binding.range.lower, result);
    if (binding.range.width() > 0.0) {
      list += " to " + FormatX(binding.range.upper, result);
    }
    name = binding.name;
  }
  return list.empty() ? "nowhere" : list;
}

std::string DescribeCost(const Request& request, const Result& result) {
  std::string cost = request.minimax ? "the largest error"
                     : result.loss_scale
                         ? Concat("half the sum of the ", request.loss,
                                  " loss at scale ", *result.loss_scale)
                         : "half the sum of squares";
  if (request.log_y) cost += " in log y";
  if (request.weighting != Weighting::kNone) {
    cost += (request.weighting == Weighting::kSigma
                 ? ", with the standard deviations in "
                 : ", with the weights in ") +
            result.data.weight_name;
  }
  return cost;
}

std::string FormatObjective(const ScoredFit& fit) {
  return Concat(FromNumber(fit.objective, kDigits),
                fit.converged() ? "" : " (not converged)");
}

}  // namespace

std::string ToText(const Request& request, const Result& result) {
  constexpr int kLabelWidth = 18;
  std::ostringstream out;
  const auto line = [&](const char* label, const auto&... parts) {
    out << std::left << std::setw(kLabelWidth) << label << Concat(parts...)
        << '\n';
  };
  const Data& data = result.data;
  const Constraints& constraints = result.constraints;
  line("Data", data.rows.size(), " rows; x = ", data.x_name,
       data.abscissa.dates ? " in " + data.abscissa.DescribeOrigin() : "",
       ", y = ", data.y_name);
  if (data.num_incomplete_rows > 0) {
    line("Left out", data.num_incomplete_rows, " with a missing value");
  }
  line("Model", result.model,
       request.degree || request.num_knots > 0 ? "" : ", chosen by REML");
  if (request.log_x || request.log_y) {
    line("Logarithms", "the model, slopes and curvature are those of ",
         request.log_y ? "log y" : "y", " against ",
         request.log_x ? "log x" : "x",
         "; rise, fall and bounds hold for y against x too");
  }
  line("Cost", DescribeCost(request, result));
  line("Plain cost", FormatObjective(result.plain));
  if (!constraints.empty()) {
    line("Constrained cost", FormatObjective(result.constrained));
  }
  if (!constraints.fixed_points.empty()) {
    line("Fixed", JoinWords(constraints.fixed_points));
  }
  if (!constraints.conditions.empty()) {
    line("Shape", JoinWords(constraints.conditions),
         " from x = ", FormatX(constraints.range.lower, result), " to ",
         FormatX(constraints.range.upper, result));
    line("Certified", result.constrained.certified ? "yes" : "no");
    line("Binds", DescribeBindings(result));
  }
  if (result.band) {
    line("Band", "95 % at each x, for errors of standard deviation ",
         data.error_unit * result.band->deviation,
         request.plot_path.empty() && request.curve_path.empty()
             ? "; --plot and --curve show it"
             : "");
  }
  out << '\n' << ToCode(result);
  return out.str();
}

}  // namespace fit
