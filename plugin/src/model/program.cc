#include "model/program.h"

#include <cmath>
#include <utility>

#include "model/problem_impl.h"

namespace ceres_sip::internal {

namespace {

// The least violation must be known to this share of the tolerance.
constexpr double kViolationResolution = 0.01;

}  // namespace

Program::Statement Program::Of(ProblemImpl* problem) {
  Statement statement;
  statement.constraints.clear();
  statement.constraints.reserve(problem->blocks().size());
  for (auto& [id, block] : problem->blocks()) {
    Term term;
    term.block = &block;
    term.is_equality = block.role == Block::kEquality;
    term.is_two_sided = term.is_equality || block.role == Block::kMinimax;
    if (block.role == Block::kMinimax) term.level = statement.num_levels++;
    for (const Block::Piece& piece : block.pieces) {
      term.function = piece.function.get();
      term.domain = piece.domain.get();
      term.parameters.assign(piece.parameters.data(),
                             piece.parameters.data() + piece.parameters.size());
      (block.role == Block::kObjective ? statement.objectives
                                       : statement.constraints)
          .push_back(term);
      ++term.piece;
    }
  }
  return statement;
}

Program::Statement Program::LeastViolation() const {
  Statement statement;
  statement.has_residuals = false;
  statement.num_levels = 1;
  for (Term term : constraints_) {
    if (term.has_level()) continue;
    term.level = 0;
    term.is_equality = false;
    term.tolerance *= kViolationResolution;
    term.margin = std::max(term.margin, 0.0);
    statement.constraints.push_back(std::move(term));
  }
  return statement;
}

Program::Program(ceres::Problem* host, Statement statement,
                 EvaluationCount* count)
    : host_(host),
      count_(count),
      notifier_(host),
      variables_(host),
      objectives_(std::move(statement.objectives)),
      constraints_(std::move(statement.constraints)),
      levels_(Vector::Zero(statement.num_levels)) {
  if (statement.has_residuals) residuals_.Read(*host, &variables_);
  for (Term& term : objectives_) Attach(&term);
  for (Term& term : constraints_) {
    Attach(&term);
    if (term.domain->dimension() > 0) ++num_searched_terms_;
  }
  for (double& level : levels_) {
    variables_.MakeNonnegative(variables_.Add(&level, 1));
  }
  for (Term& term : constraints_) {
    if (!term.has_level()) continue;
    term.variables.push_back(variables_.Add(&levels_[term.level], 1));
    term.coordinates.push_back(
        variables_.block(term.variables.back()).ambient_offset);
  }
}

void Program::Attach(Term* term) {
  term->variables.clear();
  term->columns.clear();
  term->coordinates.clear();
  const std::vector<int>& sizes = term->function->parameter_block_sizes();
  for (std::size_t b = 0; b < sizes.size(); ++b) {
    const int number = variables_.Add(term->parameters[b], sizes[b]);
    term->columns.push_back({number < 0 ? -1 : term->size(), sizes[b]});
    if (number < 0) continue;
    term->variables.push_back(number);
    for (int j = 0; j < sizes[b]; ++j) {
      term->coordinates.push_back(variables_.block(number).ambient_offset + j);
    }
  }
}

bool Program::MoveTo(const Vector& x) {
  variables_.Set(x);
  if (!variables_.UpdatePlusJacobians()) return false;
  notifier_.PrepareForEvaluation(true, true);
  return true;
}

bool Program::MoveBy(const Vector& x, const Vector& step) {
  return variables_.Plus(x, step, &moved_) && MoveTo(moved_);
}

bool Program::Cost(double* cost) {
  if (!ResidualCost(cost)) return false;
  TermEvaluator evaluator = MakeEvaluator();
  for (const Term& term : objectives_) {
    double value = 0.0;
    evaluator.Bind(term);
    if (!evaluator.Values(nullptr, &value)) return false;
    *cost += value;
  }
  *cost += levels_.sum();
  return std::isfinite(*cost);
}

bool Program::ResidualCost(double* cost) {
  *cost = 0.0;
  if (residuals_.blocks().empty()) return true;
  if (!std::isnan(remembered_cost_) && HasParametersOf(remembered_x_)) {
    *cost = remembered_cost_;
    return true;
  }
  if (!residuals_.Cost(cost)) return false;
  RememberResidualCost(*cost);
  return true;
}

void Program::RememberResidualCost(double cost) {
  variables_.Get(&remembered_x_);
  remembered_cost_ = cost;
}

bool Program::HasParametersOf(const Vector& x) const {
  return variables_.IsAt(x, static_cast<int>(levels_.size()));
}

}  // namespace ceres_sip::internal
