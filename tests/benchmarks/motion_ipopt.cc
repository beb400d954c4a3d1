#include "benchmarks/motion_ipopt.h"

#include <IpIpoptApplication.hpp>
#include <IpTNLP.hpp>
#include <algorithm>
#include <vector>

#include "benchmarks/peak_search.h"

namespace ceres_sip::bench {
namespace {

using Ipopt::Index;
using test::MotionProblem;

class MotionNlp : public Ipopt::TNLP {
 public:
  explicit MotionNlp(MotionProblem* problem) : problem_(*problem) {
    for (const MotionProblem::Term& term : problem->terms) {
      if (term.role != MotionProblem::kForAll)
        AddPart(term, 0.0, 0, term.num_values());
    }
  }

  // Returns false if there is no violated peak.
  bool AddViolatedPeaks(double tolerance) {
    constexpr int kNumSamples = 17;
    const PeakSearch search(0.0, 1.0, kNumSamples);
    const std::size_t before = parts_.size();
    for (const MotionProblem::Term& term : problem_.terms) {
      for (int i = 0;
           term.role == MotionProblem::kForAll && i < term.num_values(); ++i) {
        const auto g = [&](double t) {
          return problem_.Evaluate(term, problem_.x.data(), t)[i];
        };
        for (const double t :
             search.ViolatedPeaks(g, search.grid().unaryExpr(g), tolerance))
          AddPart(term, t, i, 1);
      }
    }
    return parts_.size() > before;
  }

  bool get_nlp_info(Index& n, Index& m, Index& jacobian_size,
                    Index& hessian_size, IndexStyleEnum& style) override {
    n = static_cast<Index>(problem_.x.size());
    m = static_cast<Index>(multipliers_.size());
    jacobian_size = hessian_size = 0;
    for (const Part& part : parts_) {
      const auto width = static_cast<Index>(part.columns.size());
      if (part.row >= 0) jacobian_size += part.count * width;
      hessian_size += width * (width + 1) / 2;
    }
    style = C_STYLE;
    return true;
  }

  bool get_bounds_info(Index /*n*/, double* x_low, double* x_high, Index m,
                       double* g_low, double* g_high) override {
    for (const auto [offset, size, is_constant] : problem_.blocks) {
      std::copy_n(&(is_constant ? problem_.x : problem_.lower)[offset], size,
                  x_low + offset);
      std::copy_n(&(is_constant ? problem_.x : problem_.upper)[offset], size,
                  x_high + offset);
    }
    std::fill_n(g_low, m, 0.0);
    std::fill_n(g_high, m, 0.0);
    for (const Part& part : parts_) {
      if (part.term->role == MotionProblem::kForAll)
        g_low[part.row] = -HUGE_VAL;
    }
    return true;
  }

  bool get_starting_point(Index n, bool /*init_x*/, double* x, bool init_z,
                          double* z_low, double* z_high, Index m,
                          bool init_lambda, double* lambda) override {
    std::copy_n(problem_.x.data(), n, x);
    if (init_z) {
      std::copy_n(z_low_.data(), n, z_low);
      std::copy_n(z_high_.data(), n, z_high);
    }
    if (init_lambda) std::copy_n(multipliers_.data(), m, lambda);
    return true;
  }

  bool eval_f(Index /*n*/, const double* x, bool /*new_x*/,
              double& cost) override {
    cost = 0.0;
    for (const Part& part : parts_) {
      if (part.row >= 0) continue;
      const Eigen::VectorXd values = problem_.Evaluate(*part.term, x);
      cost += part.term->role == MotionProblem::kResidual
                  ? values.squaredNorm() / 2
                  : values[0];
    }
    return std::isfinite(cost);
  }

  bool eval_grad_f(Index n, const double* x, bool /*new_x*/,
                   double* gradient) override {
    Eigen::Map<Eigen::VectorXd> sum(gradient, n);
    sum.setZero();
    for (const Part& part : parts_) {
      if (part.row < 0) sum(part.columns) += Gradient(part, x, 1.0, nullptr);
    }
    return true;
  }

  bool eval_g(Index /*n*/, const double* x, bool /*new_x*/, Index m,
              double* g) override {
    Eigen::Map<Eigen::VectorXd> rows(g, m);
    for (const Part& part : parts_) {
      if (part.row >= 0)
        rows.segment(part.row, part.count) =
            problem_.Evaluate(*part.term, x, part.t)
                .segment(part.first, part.count);
    }
    return rows.allFinite();
  }

  bool eval_jac_g(Index /*n*/, const double* x, bool /*new_x*/, Index /*m*/,
                  Index /*size*/, Index* rows, Index* columns,
                  double* values) override {
    for (const Part& part : parts_) {
      if (part.row < 0) continue;
      if (values != nullptr)
        problem_.Evaluate(*part.term, x, part.t, &jacobian_);
      for (int i = 0; i < part.count; ++i) {
        for (int j = 0; j < static_cast<int>(part.columns.size()); ++j) {
          if (values != nullptr) {
            *values++ = jacobian_(part.first + i, j);
          } else {
            *rows++ = part.row + i;
            *columns++ = part.columns[j];
          }
        }
      }
    }
    return true;
  }

  bool eval_h(Index n, const double* x, bool /*new_x*/, double cost_factor,
              Index /*m*/, const double* lambda, bool /*new_lambda*/,
              Index /*size*/, Index* rows, Index* columns,
              double* values) override {
    std::vector<double> moved(x, x != nullptr ? x + n : x);
    for (const Part& part : parts_) {
      const Eigen::MatrixXd hessian =
          values != nullptr ? Hessian(part, cost_factor, lambda, &moved)
                            : Eigen::MatrixXd();
      for (int i = 0; i < static_cast<int>(part.columns.size()); ++i) {
        for (int j = 0; j <= i; ++j) {
          if (values != nullptr) {
            *values++ = (hessian(i, j) + hessian(j, i)) / 2;
          } else {
            *rows++ = std::max(part.columns[i], part.columns[j]);
            *columns++ = std::min(part.columns[i], part.columns[j]);
          }
        }
      }
    }
    return true;
  }

  void finalize_solution(
      Ipopt::SolverReturn /*status*/, Index n, const double* x,
      const double* z_low, const double* z_high, Index m, const double* /*g*/,
      const double* lambda, double /*cost*/, const Ipopt::IpoptData* /*data*/,
      Ipopt::IpoptCalculatedQuantities* /*quantities*/) override {
    std::copy_n(x, n, problem_.x.data());
    z_low_.assign(z_low, z_low + n);
    z_high_.assign(z_high, z_high + n);
    multipliers_.assign(lambda, lambda + m);
  }

 private:
  // Some outputs of a term at one t: part of the cost, or consecutive rows.
  struct Part {
    const MotionProblem::Term* term;
    double t;
    int first;
    int count;
    int row;  // -1 for the cost.
    std::vector<int> columns;
  };

  void AddPart(const MotionProblem::Term& term, double t, int first,
               int count) {
    Part part{&term, t, first, count, -1, {}};
    if (term.role == MotionProblem::kEquality ||
        term.role == MotionProblem::kForAll) {
      part.row = static_cast<int>(multipliers_.size());
      multipliers_.resize(part.row + count, 0.0);
    }
    for (const int block : term.blocks) {
      for (int j = 0; j < problem_.blocks[block].size; ++j)
        part.columns.push_back(problem_.blocks[block].offset + j);
    }
    parts_.push_back(std::move(part));
  }

  // Of the part's share of the Lagrangian.
  Eigen::VectorXd Gradient(const Part& part, const double* x,
                           double cost_factor, const double* lambda) {
    Eigen::VectorXd weights =
        cost_factor * problem_.Evaluate(*part.term, x, part.t, &jacobian_);
    if (part.term->role == MotionProblem::kObjective) weights[0] = cost_factor;
    if (part.row >= 0)
      weights = Eigen::VectorXd::Map(lambda + part.row, part.count);
    return jacobian_.middleRows(part.first, part.count)
        .transpose()
        .lazyProduct(weights);
  }

  // All residuals and objectives here are linear.
  Eigen::MatrixXd Hessian(const Part& part, double cost_factor,
                          const double* lambda, std::vector<double>* x) {
    constexpr double kStep = 1e-7;  // Near the root of the rounding error.
    const Eigen::VectorXd gradient =
        Gradient(part, x->data(), cost_factor, lambda);
    if (part.row < 0) {
      return (part.term->role == MotionProblem::kResidual ? cost_factor : 0.0) *
             jacobian_.transpose().lazyProduct(jacobian_);
    }
    Eigen::MatrixXd hessian(gradient.size(), gradient.size());
    for (int j = 0; j < gradient.size(); ++j) {
      double& value = (*x)[part.columns[j]];
      const double start = std::exchange(value, value + kStep);
      hessian.col(j) =
          (Gradient(part, x->data(), cost_factor, lambda) - gradient) /
          (value - start);
      value = start;
    }
    return hessian;
  }

  MotionProblem& problem_;
  std::vector<Part> parts_;
  std::vector<double> multipliers_;
  std::vector<double> z_low_;
  std::vector<double> z_high_;
  Eigen::MatrixXd jacobian_;
};

}  // namespace

Answer SolveWithIpopt(double tolerance, MotionProblem* problem) {
  // A path slides along its discs, so its cuts converge slowly.
  constexpr int kMaxMotionRounds = 200;
  constexpr double kTimeLimit = 60;
  const Stopwatch watch;
  auto* nlp = new MotionNlp(problem);
  const Ipopt::SmartPtr<Ipopt::TNLP> owner = nlp;
  const Ipopt::SmartPtr<Ipopt::IpoptApplication> ipopt =
      IpoptApplicationFactory();
  Ipopt::OptionsList* options = Ipopt::GetRawPtr(ipopt->Options());
  options->SetIntegerValue("print_level", 0);
  options->SetStringValue("sb", "yes");  // No banner.
  options->SetNumericValue("constr_viol_tol", kSubproblemShare * tolerance);
  options->SetNumericValue("max_cpu_time", kTimeLimit);
  bool is_solved = ipopt->Initialize("") == Ipopt::Solve_Succeeded;

  Answer answer;
  do {
    is_solved = is_solved && ++answer.iterations <= kMaxMotionRounds &&
                watch.Seconds() < kTimeLimit &&
                ipopt->OptimizeTNLP(owner) == Ipopt::Solve_Succeeded;
    options->SetStringValue("warm_start_init_point", "yes");
    options->SetNumericValue("mu_init", 1e-4);
  } while (is_solved && nlp->AddViolatedPeaks(tolerance));
  answer.seconds = watch.Seconds();
  if (!is_solved) answer.failure = "gave up";
  return answer;
}

}  // namespace ceres_sip::bench
