#include "problem/hessian_differences.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "problem/manifold_curvature.h"

namespace ceres_sip::internal {
namespace {

// The step as a share of a variable's length. It is longer than the usual
// square root of epsilon: a truncated difference is still the Hessian of a
// point nearby, while noise is the Hessian of nothing.
constexpr double kHessianStep = 1e-6;
constexpr double kNoisyHessianStep = 1e-3;

// Differences that disagree with their mirror images by this share have met a
// kink in the gradient, as of max(0, x)^2, or a steep wall. Shorter ones may
// stay on one side. They are shortened again while that helps, until they are
// as good as the usual ones.
constexpr double kMaxAsymmetry = 1e-3;
constexpr double kShortening = 1e-2;
constexpr int kMaxShortenings = 3;
constexpr double kUsualAsymmetry = 1e-5;
// Beyond this, a shorter step that is no better may still be too long.
constexpr double kNoResemblance = 0.5;

// A probe that a bound has bent by more than this share is not used.
constexpr double kMaxDeflection = 0.01;

// Blocks of which no function has two, so that they can be probed at once, with
// one call of the user's evaluation callback (Curtis, Powell and Reid 1974).
struct Group {
  struct Use {
    int function;
    int block;
    int first_column;  // Of the block, in the function's Hessian.
  };
  std::vector<int> blocks;
  std::vector<Use> uses;
};

// Greedy colouring, in the order in which the functions name their blocks.
std::vector<Group> Colour(
    const Variables& variables,
    const std::vector<const ElementFunction*>& functions) {
  const int num_blocks = SizeOf(variables.blocks());
  std::vector<int> starts(num_blocks + 1, 0);
  for (const ElementFunction* function : functions) {
    for (const int block : function->support) ++starts[block];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<int> users(starts.back());
  for (int f = 0; f < SizeOf(functions); ++f) {
    for (const int block : functions[f]->support) users[--starts[block]] = f;
  }

  std::vector<Group> groups;
  std::vector<int> colours(num_blocks, -1);
  std::vector<int> barred_for;  // By colour.
  for (int block = 0; block < num_blocks; ++block) {
    if (starts[block] == starts[block + 1]) continue;
    for (int k = starts[block]; k < starts[block + 1]; ++k) {
      for (const int other : functions[users[k]]->support) {
        if (colours[other] >= 0) barred_for[colours[other]] = block;
      }
    }
    int& colour = colours[block] = 0;
    while (colour < SizeOf(groups) && barred_for[colour] == block) ++colour;
    if (colour == SizeOf(groups)) {
      groups.emplace_back();
      barred_for.push_back(-1);
    }
    groups[colour].blocks.push_back(block);
  }
  for (int f = 0; f < SizeOf(functions); ++f) {
    int column = 0;
    for (const int block : functions[f]->support) {
      groups[colours[block]].uses.push_back({f, block, column});
      column += variables.block(block).tangent_size;
    }
  }
  return groups;
}

// Moves a block from x by about `step` along one tangent coordinate, to
// whichever side the bounds allow. Returns the step that it took, or 0.
double Probe(Host* host, const VariableBlock& block, int j, const double* x,
             double step, Vector* moved) {
  const Variables& variables = host->variables();
  const Eigen::Map<const Vector> start(x, block.size);
  *moved = start;
  for (const double h : {step, -step}) {
    if (block.manifold == nullptr) {
      const int i = block.ambient_offset + j;
      const double value = (*moved)[j] = x[j] + h;
      if (value < variables.lower()[i] || value > variables.upper()[i])
        continue;
      host->WriteBlock(block, moved->data());
      return value - x[j];
    }
    const Vector p = h * Vector::Unit(block.tangent_size, j);
    const Vector expected = h * variables.PlusJacobian(block).col(j);
    if (variables.Plus(block, x, p.data(), moved->data()) &&
        (*moved - start - expected).norm() <=
            kMaxDeflection * expected.norm()) {
      host->WriteBlock(block, moved->data());
      return h;
    }
  }
  return 0.0;
}

// Makes a Hessian symmetric. Its error is the share by which it was not.
void Symmetrize(const Vector& lengths, ElementHessian* element) {
  Matrix& hessian = element->values;
  double largest = 0.0;
  double difference = 0.0;
  for (int b = 0; b < hessian.cols(); ++b) {
    for (int a = b; a < hessian.cols(); ++a) {
      const double area =
          lengths[element->columns[a]] * lengths[element->columns[b]];
      difference =
          std::max(difference, area * std::abs(hessian(a, b) - hessian(b, a)));
      hessian(a, b) = hessian(b, a) = (hessian(a, b) + hessian(b, a)) / 2;
      largest = std::max(largest, area * std::abs(hessian(a, b)));
    }
  }
  element->error = difference > 0.0 ? difference / largest : 0.0;
}

// One Hessian for each function, a column for each probe.
ElementHessians Difference(Host* host,
                           const std::vector<const ElementFunction*>& functions,
                           const Vector& steps) {
  const Variables& variables = host->variables();
  const Vector x = variables.Get();
  ElementHessians elements(functions.size());
  std::vector<Vector> gradients(functions.size());
  for (int f = 0; f < SizeOf(functions); ++f) {
    variables.ListTangents(functions[f]->support, &elements[f].columns);
    elements[f].values.setZero(SizeOf(elements[f].columns),
                               SizeOf(elements[f].columns));
    if (!functions[f]->gradient(&gradients[f])) gradients[f].resize(0);
  }

  std::vector<double> taken(variables.blocks().size());
  Vector moved;
  Vector gradient;
  for (const Group& group : Colour(variables, functions)) {
    int size = 0;
    for (const int block : group.blocks)
      size = std::max(size, variables.block(block).tangent_size);
    for (int j = 0; j < size; ++j) {
      for (const int number : group.blocks) {
        const VariableBlock& block = variables.block(number);
        taken[number] = j < block.tangent_size
                            ? Probe(host, block, j, &x[block.ambient_offset],
                                    steps[block.offset + j], &moved)
                            : 0.0;
      }
      host->Notify();
      for (const auto& [f, block, first_column] : group.uses) {
        const Support support = functions[f]->support;
        if (taken[block] == 0.0 || gradients[f].size() == 0 ||
            !functions[f]->gradient(&gradient))
          continue;
        gradient = (gradient - gradients[f]) / taken[block];
        auto column = elements[f].values.col(first_column + j);
        if (variables.HasManifold(support)) {
          column =
              variables.ToTangent(support, gradient.transpose()).transpose();
        } else {
          column = gradient.head(column.size());
        }
      }
      for (const int number : group.blocks)
        host->WriteBlock(variables.block(number),
                         &x[variables.block(number).ambient_offset]);
    }
  }
  host->Notify();
  for (ElementHessian& element : elements) Symmetrize(steps, &element);
  return elements;
}

// Differences the doubtful Hessians again, and keeps the more symmetric ones.
ElementHessians DifferenceWithCare(
    Host* host, const std::vector<const ElementFunction*>& functions,
    Vector steps) {
  ElementHessians elements = Difference(host, functions, steps);
  std::vector<int> doubts;
  for (int f = 0; f < SizeOf(elements); ++f) {
    if (elements[f].error > kMaxAsymmetry) doubts.push_back(f);
  }
  for (int k = 0; k < kMaxShortenings && !doubts.empty(); ++k) {
    std::vector<const ElementFunction*> doubtful;
    doubtful.reserve(doubts.size());
    for (const int f : doubts) doubtful.push_back(functions[f]);
    ElementHessians again = Difference(host, doubtful, steps *= kShortening);
    const std::vector<int> tried = std::exchange(doubts, {});
    for (int i = 0; i < SizeOf(tried); ++i) {
      ElementHessian& best = elements[tried[i]];
      const bool is_better = again[i].error < best.error;
      if (is_better) best = std::move(again[i]);
      if (best.error > (is_better ? kUsualAsymmetry : kNoResemblance))
        doubts.push_back(tried[i]);
    }
  }
  return elements;
}

// Their errors of first order cancel, unless one has met a kink.
void Average(const ElementHessians& backward, ElementHessians* forward) {
  for (int f = 0; f < SizeOf(backward); ++f) {
    Matrix& values = (*forward)[f].values;
    if (MaxNorm(values - backward[f].values) <= kMaxAsymmetry * MaxNorm(values))
      values = (values + backward[f].values) / 2;
  }
}

void AppendWithoutZeros(ElementHessian element, ElementHessians* elements) {
  const int size = SizeOf(element.columns);
  std::vector<int> kept;
  kept.reserve(size);
  for (int j = 0; j < size; ++j) {
    if (element.values.col(j).isZero(0.0)) continue;
    element.columns[kept.size()] = element.columns[j];
    kept.push_back(j);
  }
  if (kept.empty() || !element.values.allFinite()) return;
  element.columns.resize(kept.size());
  if (SizeOf(kept) < size) {
    Matrix values(kept.size(), kept.size());
    for (int b = 0; b < SizeOf(kept); ++b) {
      for (int a = 0; a < SizeOf(kept); ++a)
        values(a, b) = element.values(kept[a], kept[b]);
    }
    element.values = std::move(values);
  }
  elements->push_back(std::move(element));
}

}  // namespace

ElementHessians DifferenceHessians(
    Host* host, const std::vector<ElementFunction>& functions,
    const Vector& lengths, bool is_central) {
  ElementHessians elements;
  elements.reserve(functions.size());
  for (const bool is_noisy : {false, true}) {
    std::vector<const ElementFunction*> chosen;
    for (const ElementFunction& function : functions) {
      if (function.is_noisy == is_noisy) chosen.push_back(&function);
    }
    if (chosen.empty()) continue;
    const Vector steps =
        (is_noisy ? kNoisyHessianStep : kHessianStep) * lengths;
    ElementHessians forward = DifferenceWithCare(host, chosen, steps);
    if (is_central) Average(Difference(host, chosen, -steps), &forward);
    for (ElementHessian& element : forward) {
      AppendWithoutZeros(std::move(element), &elements);
    }
  }
  for (ElementHessian& element :
       ManifoldCurvature(host->variables(), functions))
    AppendWithoutZeros(std::move(element), &elements);
  return elements;
}

}  // namespace ceres_sip::internal
