// Makes a model of an electrical network passive at every frequency.
//
//   passivity [MODEL.txt]
//
// A fitted scattering matrix S(f) whose largest singular value passes 1 makes
// energy, and a circuit simulation with it can blow up. This changes S least at
// the measured frequencies, so that it never does for any f >= 0.

#include <cmath>
#include <cstdio>
#include <exception>
#include <string>
#include <vector>

#include "ceres/normal_prior.h"
#include "ceres_sip/ceres_sip.h"
#include "support/network.h"
#include "support/plot/plot.h"

namespace {

// With a + i b written as [a -b; b a], S becomes a real matrix R with the same
// singular values. They are at most 1 if [-I R; R' -I] has no positive
// eigenvalue. That matrix is linear in the coefficients, so its derivatives are
// written out: Jets would take hundreds of passes.
class Passive final : public ceres_sip::ConstraintFunction {
 public:
  explicit Passive(const network::Model& model)
      : ConstraintFunction(
            16 * model.num_ports * model.num_ports, 1,
            std::vector<int>(model.entries.size(),
                             static_cast<int>(model.entries[0].size()))),
        model_(model),
        order_(4 * model.num_ports) {}

  bool Evaluate(const double* f, double const* const* entries, double* g,
                double* slopes, double** jacobians) const override {
    using Jet = ceres::Jet<double, 1>;
    std::vector<Jet> real;
    std::vector<Jet> imaginary;
    model_.Basis(Jet(*f, 0), &real, &imaginary);
    const int size = parameter_block_sizes()[0];
    Eigen::MatrixXd::Map(g, order_, order_) =
        -Eigen::MatrixXd::Identity(order_, order_);
    if (slopes != nullptr) std::fill_n(slopes, num_values(), 0.0);
    for (int e = 0; e < model_.num_ports * model_.num_ports; ++e) {
      double* const jacobian = jacobians != nullptr ? jacobians[e] : nullptr;
      if (jacobian != nullptr) std::fill_n(jacobian, num_values() * size, 0.0);
      Jet a;
      Jet b;
      for (int k = 0; k < size; ++k) {
        a += entries[e][k] * real[k];
        b += entries[e][k] * imaginary[k];
        if (jacobian != nullptr)
          Place(e, real[k].a, imaginary[k].a, jacobian + k, size);
      }
      Place(e, a.a, b.a, g, 1);
      if (slopes != nullptr) Place(e, a.v[0], b.v[0], slopes, 1);
    }
    return true;
  }

 private:
  // Writes a + i b as the given entry of S, in both triangles.
  void Place(int entry, double a, double b, double* matrix, int stride) const {
    const int row = 2 * (entry / model_.num_ports);
    const int column = 2 * (entry % model_.num_ports) + order_ / 2;
    const double block[2][2] = {{a, -b}, {b, a}};
    for (const int i : {0, 1}) {
      for (const int j : {0, 1}) {
        matrix[((row + i) * order_ + column + j) * stride] =
            matrix[((column + j) * order_ + row + i) * stride] = block[i][j];
      }
    }
  }

  const network::Model& model_;
  int order_;
};

void Show(const char* name, const network::Model& model, plot::Color color,
          plot::Panel* panel) {
  constexpr int kNumSamples = 20001;
  const double middle =
      std::log(model.frequencies[model.frequencies.size() / 2]);
  plot::Points gains =
      plot::Sample([&](double log_f) { return model.Gain(std::exp(log_f)); },
                   middle - 5, middle + 5, kNumSamples);
  for (plot::Point& point : gains) point.x = std::exp(point.x);
  std::printf("%s\n  largest singular value %.8f\n", name, plot::Max(gains));
  panel->Add(name, plot::kLine, color, gains);
}

bool MakePassive(network::Model model) {
  plot::Panel panel("The gain of the network", {"frequency"},
                    {"largest singular value of S"});
  panel.x.is_logarithmic = true;
  Show("As fitted", model, plot::kOrange, &panel);

  ceres::Problem problem;
  std::vector<double*> blocks;
  for (Eigen::VectorXd& entry : model.entries) {
    problem.AddResidualBlock(
        new ceres::NormalPrior(model.SampledBasis(), entry), nullptr,
        blocks.emplace_back(entry.data()));
  }
  ceres_sip::Problem sip(&problem);
  sip.AddMatrixConstraintBlock(new Passive(model),
                               ceres_sip::IndexSet::HalfLine(0.0), blocks);
  ceres_sip::Solver::Options options;
  options.feasibility_tolerance = 1e-8;
  ceres_sip::Solver::Summary summary;
  ceres_sip::Solve(options, &sip, &summary);

  Show("With ceres-sip", model, plot::kBlue, &panel);
  std::printf("  cost %.8e, in %.2f s\n%s\n", summary.final_cost,
              summary.total_time_in_seconds, summary.BriefReport().c_str());
  panel.Add("passive below", plot::kDashed, plot::kBlack,
            plot::Horizontal(1.0));
  plot::Save("passivity.svg", {panel});
  return summary.termination_type == ceres_sip::CONVERGENCE;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    return MakePassive(network::Model::Read(
               argc > 1 ? argv[1] : CERES_SIP_DATA_DIR "/four_port.txt"))
               ? 0
               : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "passivity: %s\n", error.what());
    return 2;
  }
}
