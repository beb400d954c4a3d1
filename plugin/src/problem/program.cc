#include "problem/program.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "problem/problem_impl.h"
#include "problem/steep_growth.h"
#include "problem/term_evaluator.h"

namespace ceres_sip::internal {
namespace {

// More intervals than this are short pieces of a whole, such as a spline's
// segments, and keep their charts.
constexpr int kMaxChartChoices = 100;

// sign * (x[coordinate] - limit)
class CoordinateBound final : public ConstraintFunction {
 public:
  CoordinateBound(int size, int coordinate, double sign, double limit)
      : ConstraintFunction(1, 0, {size}),
        coordinate_(coordinate),
        sign_(sign),
        limit_(limit) {}

  bool Evaluate(const double* /*t*/, double const* const* x, double* value,
                double* /*index_jacobian*/, double** jacobians) const override {
    *value = sign_ * (x[0][coordinate_] - limit_);
    if (jacobians == nullptr) return true;
    std::fill_n(jacobians[0], parameter_block_sizes()[0], 0.0);
    jacobians[0][coordinate_] = sign_;
    return true;
  }

 private:
  int coordinate_;
  double sign_;
  double limit_;
};

}  // namespace

Program::Statement Program::Of(ProblemImpl* problem, int num_threads) {
  Statement statement;
  statement.residuals.num_threads = num_threads;
  for (const auto& [id, block] : problem->blocks()) {
    Term term;
    term.block = &block;
    term.is_objective = block.role == Block::kObjective;
    term.is_equality = block.role == Block::kEquality;
    term.is_two_sided = term.is_equality || block.role == Block::kMinimax;
    if (block.role == Block::kMinimax) term.level = statement.num_levels++;
    for (const Block::Piece& piece : block.pieces) {
      term.function = piece.function.get();
      if (block.role == Block::kMatrix)
        term.order = MatrixOrder(piece.function->num_values());
      term.domain = piece.domain.get();
      term.parameters = piece.parameters;
      (term.is_objective ? statement.objectives : statement.constraints)
          .push_back(term);
      ++term.piece;
    }
  }
  return statement;
}

Program::Statement Program::ConstraintsOf(ProblemImpl* problem) {
  Statement statement;
  statement.residuals.are_used = false;
  for (Term& term : Of(problem).constraints) {
    if (!term.has_level()) statement.constraints.push_back(std::move(term));
  }
  return statement;
}

Program::Statement Program::LeastViolation() const {
  Statement statement;
  statement.residuals.are_used = false;
  statement.num_levels = 1;
  for (Term term : constraints_) {
    if (term.has_level() || term.block == nullptr) continue;
    term.level = 0;
    term.is_equality = false;
    statement.constraints.push_back(std::move(term));
  }
  return statement;
}

Program::Program(ceres::Problem* problem, Statement statement,
                 EvaluationCount* count)
    : host_(std::make_unique<Host>(problem, statement.residuals)),
      count_(count),
      objectives_(std::move(statement.objectives)),
      constraints_(std::move(statement.constraints)),
      levels_(statement.num_levels, 0.0) {
  Variables& variables = *host_->mutable_variables();
  for (Term& term : objectives_) Attach(&term);
  for (Term& term : constraints_) Attach(&term);
  AddManifoldBounds();
  for (const auto& [values, size] : statement.nonnegative_blocks)
    variables.MakeNonnegative(variables.Add(values, size));
  for (double& level : levels_)
    variables.MakeNonnegative(variables.Add(&level, 1));

  int number = 0;
  for (std::vector<Term>* terms : {&constraints_, &objectives_}) {
    for (Term& term : *terms) {
      term.number = number++;
      num_searched_terms_ += static_cast<int>(term.is_searched());
      if (term.has_level()) {
        term.variables.push_back(variables.Add(&levels_[term.level], 1));
        term.coordinates.push_back(
            variables.block(term.variables.back()).ambient_offset);
      }
      variables.ListTangents(term.support(), &term.tangents);
    }
  }
  ChooseCharts();
}

// The user's values may lie outside the bounds, where nothing may be evaluated.
void Program::ChooseCharts() {
  const auto has_choice = [](const Term& term) {
    return term.domain->AllowsLogChart();
  };
  const auto count =
      std::count_if(constraints_.begin(), constraints_.end(), has_choice);
  if (count == 0 || count > kMaxChartChoices || !variables().defect().empty())
    return;
  const Vector values = variables().Get();
  try {
    Vector x = values;
    const bool is_usable = variables().MoveInside(&x) && host_->MoveTo(x);
    TermEvaluator evaluator(*this);
    for (Term& term : constraints_) {
      if (!is_usable || !has_choice(term) || !GrowsSteeply(term, &evaluator))
        continue;
      log_domains_.push_back(
          std::make_unique<const Domain>(term.domain->WithLogChart()));
      term.domain = log_domains_.back().get();
    }
  } catch (...) {
    variables().Set(values);
    throw;
  }
  variables().Set(values);
  host_->ForgetPoint();
}

void Program::Attach(Term* term) {
  Variables& variables = *host_->mutable_variables();
  const std::vector<int>& sizes = term->function->parameter_block_sizes();
  term->variables.clear();
  term->columns.clear();
  term->coordinates.clear();
  term->variables.reserve(sizes.size() + 1);
  term->columns.reserve(sizes.size());
  term->coordinates.reserve(std::accumulate(sizes.begin(), sizes.end(), 1));
  for (std::size_t b = 0; b < sizes.size(); ++b) {
    const int number = variables.Add(term->parameters[b], sizes[b]);
    term->columns.push_back({number < 0 ? -1 : term->size(), sizes[b]});
    if (number < 0) continue;
    term->variables.push_back(number);
    for (int j = 0; j < sizes[b]; ++j)
      term->coordinates.push_back(variables.block(number).ambient_offset + j);
  }
}

// In the tangent space of a manifold, a bound is a curved constraint.
void Program::AddManifoldBounds() {
  for (const VariableBlock& block : variables().blocks()) {
    for (int j = 0;
         block.manifold != nullptr && block.has_bounds && j < block.size; ++j) {
      for (const double sign : {-1.0, 1.0}) {
        const double limit =
            (sign > 0.0 ? variables().upper()
                        : variables().lower())[block.ambient_offset + j];
        if (std::isinf(limit)) continue;
        bound_functions_.push_back(
            std::make_unique<CoordinateBound>(block.size, j, sign, limit));
        Term& term = constraints_.emplace_back();
        term.function = bound_functions_.back().get();
        term.domain = Domain::Empty().get();
        term.parameters = {block.values};
        Attach(&term);
      }
    }
  }
}

bool Program::has_equalities() const {
  return std::any_of(constraints_.begin(), constraints_.end(),
                     [](const Term& term) { return term.is_equality; });
}

std::optional<double> Program::Cost(const Vector& x) const {
  std::optional<double> cost =
      host_->MoveTo(x, false) ? host_->ResidualCost() : std::nullopt;
  if (!cost) return std::nullopt;
  TermEvaluator evaluator(&variables(), count_);
  for (const Term& term : objectives_) {
    double value = 0.0;
    evaluator.Bind(term);
    if (!evaluator.Values(nullptr, &value)) return std::nullopt;
    *cost += value;
  }
  *cost += x.tail(num_levels()).sum();
  return std::isfinite(*cost) ? cost : std::nullopt;
}

}  // namespace ceres_sip::internal
