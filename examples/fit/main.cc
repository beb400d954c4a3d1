// ceres_sip_fit: fits a curve of known shape to a table. See docs/fit-tool.md.

#include <exception>
#include <iostream>
#include <utility>
#include <vector>

#include "fit/drawing.h"
#include "fit/json.h"
#include "fit/report.h"
#include "support/files.h"

namespace fit {
namespace {

enum ExitCode { kSuccess = 0, kBadInput = 2, kNoSolution = 3 };

void Tell(const std::string& message) {
  std::cerr << "ceres_sip_fit: " << message << '\n';
}

void TellNotes(const std::vector<std::string>& notes) {
  for (const std::string& note : notes) Tell("note: " + note);
}

ExitCode Run(const Request& request) {
  Data data = LoadData(request);
  // How the table was read may explain why the fit is then refused.
  TellNotes(std::exchange(data.notes, {}));
  const Result result = Compute(request, std::move(data));
  const ScoredFit& fit = result.constrained;
  TellNotes(result.data.notes);
  if (!fit.converged()) {
    if (request.json) std::cout << ToJson(request, result);
    Tell(text::Concat("no solution (",
                      ceres_sip::TerminationTypeToString(fit.termination),
                      "): ", fit.message));
    return kNoSolution;
  }
  if (!result.constraints.conditions.empty() && !fit.certified) {
    Tell("note: a search found the shape to hold, but it could not be proved");
  }

  std::vector<files::Output> outputs;
  if (!request.plot_path.empty()) {
    outputs.push_back({request.plot_path, ToSvg(result)});
  }
  if (!request.curve_path.empty()) {
    outputs.push_back({request.curve_path, ToCsv(request, result)});
  }
  if (request.plot_path != "-" && request.curve_path != "-") {
    outputs.push_back({"-", request.json ? ToJson(request, result)
                                         : ToText(request, result)});
  }
  files::Write(outputs);
  return kSuccess;
}

}  // namespace
}  // namespace fit

int main(int argc, char** argv) {
  try {
    const auto request = fit::ParseCommandLine(argc, argv);
    return request ? fit::Run(*request) : fit::kSuccess;
  } catch (const std::exception& error) {
    fit::Tell(error.what());
    return fit::kBadInput;
  }
}
