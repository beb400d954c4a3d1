#include "fit/json.h"

#include <cmath>

#include "fit/formula.h"
#include "fit/lagrange_basis.h"
#include "nlohmann/json.hpp"

namespace fit {
namespace {

using Json = nlohmann::ordered_json;

std::vector<double> List(const Eigen::VectorXd& values) {
  return {values.begin(), values.end()};
}

void AddData(const Request& request, const Data& data, Json& json) {
  json["rows"] = data.rows.size();
  json["rows_missing"] = data.num_incomplete_rows;
  json["x"] = data.x_name;
  json["y"] = data.y_name;
  if (data.abscissa.dates) json["x_origin"] = data.abscissa.FormatDate(0.0);
  if (request.log_x) json["log_x"] = true;
  if (request.log_y) json["log_y"] = true;
  if (request.weighting != Weighting::kNone) {
    json[request.weighting == Weighting::kSigma ? "sigma" : "weights"] =
        data.weight_name;
  }
}

void AddScores(const std::string& prefix, const ScoredFit& fit, Json& json) {
  const auto add = [&](const char* name, double value) {
    json[prefix + name] = fit.converged() ? value : std::nan("");  // Null.
  };
  add("cost", fit.cost);
  add("max_error", fit.max_error);
  add("objective", fit.objective);
}

void AddCurve(const Result& result, Json& json) {
  const Basis* basis = result.constrained.curve.basis.get();
  if (const auto* spline = dynamic_cast<const SplineBasis*>(basis)) {
    json["coefficients"] = List(Coefficients(result));
    json["knots"] = spline->knots();
    return;
  }
  const PolynomialForms forms(result);
  json["coefficients"] = List(forms.powers);
  json["coefficients_accurate"] = forms.are_powers_accurate;
  json["chebyshev"] = {{"center", forms.center},
                       {"half_width", forms.half_width},
                       {"coefficients", List(forms.series)}};
  json["chebyshev_accurate"] = forms.is_series_accurate;
  if (const auto* lagrange = dynamic_cast<const LagrangeBasis*>(basis)) {
    json["lagrange"] = {{"nodes", lagrange->nodes()},
                        {"values", List(Coefficients(result))}};
  }
}

}  // namespace

std::string ToJson(const Request& request, const Result& result) {
  const ScoredFit& fit = result.constrained;
  const Data& data = result.data;
  const Range& range = result.constraints.range;
  Json json;
  json["termination"] = ceres_sip::TerminationTypeToString(fit.termination);
  json["certified"] = fit.converged() && fit.certified;
  AddData(request, data, json);
  json["range"] = {data.abscissa.ToUser(range.lower),
                   data.abscissa.ToUser(range.upper)};
  json["model"] = result.model;
  AddScores("", fit, json);
  AddScores("plain_", result.plain, json);
  if (result.loss_scale) json["loss_scale"] = *result.loss_scale;
  if (const std::optional<Smoothing>& smoothing = result.smoothing) {
    json["smoothing"] = {
        {"lambda", smoothing->lambda *
                       std::pow(data.error_unit / data.ordinate.spread, 2) *
                       std::pow(data.range().width(), 3)},
        {"degrees_of_freedom", smoothing->degrees_of_freedom},
        {"penalty", fit.converged() ? fit.penalty : std::nan("")}};
  }
  if (result.band) {
    json["band"] = {{"level", kConfidence},
                    {"deviation", data.error_unit * result.band->deviation}};
  }
  json["active"] = Json::array();
  for (const Binding& binding : fit.bindings) {
    json["active"].push_back(
        {{"shape", binding.name}, {"x", data.abscissa.ToUser(binding.x)}});
  }
  if (fit.converged()) {
    AddCurve(result, json);
  } else {
    json["coefficients"] = nullptr;
    json["message"] = fit.message;
  }
  return json.dump(2) + '\n';
}

}  // namespace fit
