// A matrix inequality on a half-line, with 880 unknowns and plain autodiff.

#include <cmath>

#include "benchmarks/ceres_solvers.h"
#include "benchmarks/sections.h"
#include "ceres/normal_prior.h"
#include "ceres_sip/dynamic_autodiff_constraint_function.h"
#include "support/brute_force.h"
#include "support/network.h"

namespace ceres_sip::bench {
namespace {

constexpr double kFourPortOptimum = 9.7472018e-4;
constexpr double kSecondsTarget = 2.0;

// [-I R; R' -I], where R is the scattering matrix in real form.
struct Dilation {
  template <typename T>
  bool operator()(const T* f, T const* const* entries, T* g) const {
    std::vector<T> real;
    std::vector<T> imaginary;
    model->Basis(*f, &real, &imaginary);
    const int ports = model->num_ports;
    const int n = 4 * ports;
    std::fill_n(g, n * n, T(0.0));
    for (int i = 0; i < n; ++i) g[i * n + i] = T(-1.0);
    const auto set = [&](int i, int j, const T& value) {
      g[i * n + j] = g[j * n + i] = value;
    };
    for (int e = 0; e < ports * ports; ++e) {
      T a(0.0);
      T b(0.0);
      for (std::size_t k = 0; k < real.size(); ++k) {
        a += entries[e][k] * real[k];
        b += entries[e][k] * imaginary[k];
      }
      const int row = 2 * (e / ports);
      const int column = 2 * (e % ports + ports);
      set(row, column, a);
      set(row, column + 1, -b);
      set(row + 1, column, b);
      set(row + 1, column + 1, a);
    }
    return true;
  }
  const network::Model* model;
};

Answer MakePassive() {
  network::Model model =
      network::Model::Read(CERES_SIP_DATA_DIR "/four_port.txt");
  ceres::Problem host;
  std::vector<double*> blocks;
  for (Eigen::VectorXd& entry : model.entries) {
    host.AddResidualBlock(new ceres::NormalPrior(model.SampledBasis(), entry),
                          nullptr, blocks.emplace_back(entry.data()));
  }
  const Stopwatch watch;
  Problem problem(&host);
  problem.AddMatrixConstraintBlock(
      new DynamicAutoDiffConstraintFunction<Dilation>(
          new Dilation{&model}, 16 * model.num_ports * model.num_ports, 1,
          std::vector<int>(blocks.size(),
                           static_cast<int>(model.entries[0].size()))),
      IndexSet::HalfLine(0.0), blocks);
  Answer answer = SolveWithPlugin({}, kTightTolerance, watch, &problem, false);
  answer.cost = test::CeresCost(&host);
  answer.violation = test::MaxOnInterval(
      [&](double log_f) { return model.Gain(std::exp(log_f)) - 1.0; }, -20.0,
      20.0);
  return answer;
}

}  // namespace

void RunPassivity(const Request& request, Report* report) {
  if (!request.Wants("four_port")) return;
  report->StartTable("Passivity", "Tolerance 1e-8.");
  std::vector<Answer> answers =
      MeasureInTurn({{kPluginName, Role::kPlugin, MakePassive}});
  report->AddRows("four_port", kTightTolerance, kFourPortOptimum, &answers);
  report->AtMost("Passivity: seconds for the four-port", kSecondsTarget,
                 answers[0].seconds);
}

}  // namespace ceres_sip::bench
