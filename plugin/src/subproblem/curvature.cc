#include "subproblem/curvature.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "subproblem/manifold_bends.h"

namespace ceres_sip::internal {
namespace {

// The step as a share of a variable's size. It is longer than the usual square
// root of epsilon: a truncated difference is still the Hessian of a point
// nearby, while noise is the Hessian of nothing.
constexpr double kStep = 1e-5;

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

// Nothing is curved in the levels, which come last.
int NumCurvedBlocks(const Program& program) {
  return static_cast<int>(program.variables().blocks().size() -
                          program.levels().size());
}

// The blocks in groups, so that no function has two of one group. One
// evaluation callback then serves a probe of a whole group.
struct Group {
  struct Use {
    int function;
    int block;
    int first_column;  // Of the block, in the function's patch.
  };
  std::vector<int> blocks;
  std::vector<Use> uses;
};

std::vector<Group> Colour(const Program& program,
                          const std::vector<CurvedFunction>& functions) {
  const Variables& variables = program.variables();
  const int num_blocks = NumCurvedBlocks(program);
  std::vector<std::pair<int, int>> users;  // A block and a function.
  for (int f = 0; f < static_cast<int>(functions.size()); ++f) {
    for (const int block : functions[f].support) {
      if (block < num_blocks) users.emplace_back(block, f);
    }
  }
  std::sort(users.begin(), users.end());

  std::vector<Group> groups;
  std::vector<int> colours(variables.blocks().size(), -1);
  std::vector<int> barred_for;  // By colour.
  for (auto user = users.begin(); user != users.end();) {
    const int block = user->first;
    for (; user != users.end() && user->first == block; ++user) {
      for (const int other : functions[user->second].support) {
        if (colours[other] >= 0) barred_for[colours[other]] = block;
      }
    }
    std::size_t colour = 0;
    while (colour < groups.size() && barred_for[colour] == block) ++colour;
    if (colour == groups.size()) {
      groups.emplace_back();
      barred_for.push_back(-1);
    }
    groups[colour].blocks.push_back(block);
    colours[block] = static_cast<int>(colour);
  }
  for (int f = 0; f < static_cast<int>(functions.size()); ++f) {
    int column = 0;
    for (const int block : functions[f].support) {
      if (block < num_blocks)
        groups[colours[block]].uses.push_back({f, block, column});
      column += variables.block(block).tangent_size;
    }
  }
  return groups;
}

// Moves a block from x along one tangent coordinate, to whichever side the
// bounds allow. Returns the step, or 0.
double Probe(const Variables& variables, const VariableBlock& block, int j,
             const double* x, double length) {
  for (const double h : {kStep * length, -kStep * length}) {
    if (block.manifold == nullptr) {
      const int i = block.ambient_offset + j;
      const double moved = x[j] + h;
      if (moved < variables.lower()[i] || moved > variables.upper()[i])
        continue;
      block.values[j] = moved;
      return moved - x[j];
    }
    const Vector step = h * Vector::Unit(block.tangent_size, j);
    const Vector expected = h * variables.PlusJacobian(block).col(j);
    Vector moved(block.size);
    if (variables.Plus(block, x, step.data(), moved.data()) &&
        (moved - Eigen::Map<const Vector>(x, block.size) - expected).norm() <=
            kMaxDeflection * expected.norm()) {
      std::copy_n(moved.data(), block.size, block.values);
      return h;
    }
  }
  return 0.0;
}

// Clears the patch, and writes the gradient here, which is empty if undefined.
void Begin(const Variables& variables, const CurvedFunction& function,
           Vector* gradient, Patch* patch) {
  const int size = variables.TangentSize(function.support);
  patch->support = function.support;
  patch->hessian.setZero(size, size);
  if (!function.gradient(gradient)) gradient->resize(0);
}

// Writes one column of a patch from the gradient after a probe.
void DifferenceColumn(const Variables& variables,
                      const CurvedFunction& function, const Vector& gradient,
                      double step, int column, Vector* moved, Patch* patch) {
  if (step == 0.0 || gradient.size() == 0 || !function.gradient(moved)) return;
  *moved = (*moved - gradient) / step;
  if (variables.HasManifold(function.support)) {
    *moved =
        variables.ToTangent(function.support, moved->transpose()).transpose();
  }
  patch->hessian.col(column) = *moved;
}

// All probes of one function follow one another, while it is in the cache.
void DifferenceInTurn(const Program& program,
                      const std::vector<CurvedFunction>& functions,
                      const Vector& lengths, Patch* patches) {
  const Variables& variables = program.variables();
  const Vector x = variables.Get();
  Vector gradient;
  Vector moved;
  for (std::size_t f = 0; f < functions.size(); ++f) {
    Begin(variables, functions[f], &gradient, &patches[f]);
    int column = 0;
    for (const int number : functions[f].support) {
      if (number >= NumCurvedBlocks(program)) continue;
      const VariableBlock& block = variables.block(number);
      const double* const start = &x[block.ambient_offset];
      for (int j = 0; j < block.tangent_size; ++j) {
        const double step =
            Probe(variables, block, j, start, lengths[block.offset + j]);
        DifferenceColumn(variables, functions[f], gradient, step, column++,
                         &moved, &patches[f]);
        std::copy_n(start, block.size, block.values);
      }
    }
  }
}

// The user's evaluation callback may be dear, so many blocks move at once.
void DifferenceInGroups(Program* program,
                        const std::vector<CurvedFunction>& functions,
                        const Vector& lengths, Patch* patches) {
  const Variables& variables = program->variables();
  const Vector x = variables.Get();
  Vector moved;
  std::vector<Vector> gradients(functions.size());
  for (std::size_t f = 0; f < functions.size(); ++f)
    Begin(variables, functions[f], &gradients[f], &patches[f]);
  std::vector<double> steps(variables.blocks().size());
  for (const Group& group : Colour(*program, functions)) {
    int size = 0;
    for (const int block : group.blocks) {
      size = std::max(size, variables.block(block).tangent_size);
    }
    for (int j = 0; j < size; ++j) {
      for (const int number : group.blocks) {
        const VariableBlock& block = variables.block(number);
        steps[number] =
            j >= block.tangent_size
                ? 0.0
                : Probe(variables, block, j, &x[block.ambient_offset],
                        lengths[block.offset + j]);
      }
      program->notifier()->PrepareForEvaluation(true, true);
      for (const auto& [f, block, first_column] : group.uses) {
        DifferenceColumn(variables, functions[f], gradients[f], steps[block],
                         first_column + j, &moved, &patches[f]);
      }
      variables.Set(x);
    }
  }
  program->notifier()->PrepareForEvaluation(true, true);
}

// Fills a patch for each function, a column for each probe.
void Difference(Program* program, const std::vector<CurvedFunction>& functions,
                const Vector& lengths, Patch* patches) {
  if (program->notifier()->is_needed()) {
    DifferenceInGroups(program, functions, lengths, patches);
  } else {
    DifferenceInTurn(*program, functions, lengths, patches);
  }
}

// Makes a patch symmetric. Its error is the share by which it was not, in units
// of the lengths.
void Symmetrize(const Variables& variables, const Vector& lengths,
                Patch* patch) {
  Matrix& hessian = patch->hessian;
  double largest = 0.0;
  double difference = 0.0;
  variables.ForEachColumn(patch->support, [&](int a, int first) {
    variables.ForEachColumn(patch->support, [&](int b, int second) {
      if (b > a) return;
      const double area = lengths[first] * lengths[second];
      difference =
          std::max(difference, area * std::abs(hessian(a, b) - hessian(b, a)));
      hessian(a, b) = hessian(b, a) = (hessian(a, b) + hessian(b, a)) / 2;
      largest = std::max(largest, area * std::abs(hessian(a, b)));
    });
  });
  patch->error = difference > 0.0 ? difference / largest : 0.0;
}

// Differences the doubtful patches again, and keeps the more symmetric ones.
void Reconsider(Program* program, const std::vector<CurvedFunction>& functions,
                const Vector& lengths, Patch* patches) {
  std::vector<std::size_t> doubts;
  for (std::size_t f = 0; f < functions.size(); ++f) {
    Symmetrize(program->variables(), lengths, &patches[f]);
    if (patches[f].error > kMaxAsymmetry) doubts.push_back(f);
  }
  double share = kShortening;
  for (int k = 0; k < kMaxShortenings && !doubts.empty();
       ++k, share *= kShortening) {
    std::vector<CurvedFunction> doubtful;
    doubtful.reserve(doubts.size());
    for (const std::size_t f : doubts) doubtful.push_back(functions[f]);
    std::vector<Patch> again(doubts.size());
    Difference(program, doubtful, share * lengths, again.data());
    const std::vector<std::size_t> tried = std::exchange(doubts, {});
    for (std::size_t i = 0; i < tried.size(); ++i) {
      Patch& best = patches[tried[i]];
      Symmetrize(program->variables(), lengths, &again[i]);
      const bool is_better = again[i].error < best.error;
      if (is_better) best = std::move(again[i]);
      if (best.error > (is_better ? kUsualAsymmetry : kNoResemblance))
        doubts.push_back(tried[i]);
    }
  }
}

}  // namespace

void DifferenceHessians(Program* program,
                        const std::vector<CurvedFunction>& functions,
                        const Vector& lengths, std::size_t first,
                        std::vector<Patch>* patches) {
  patches->resize(first + functions.size());
  if (functions.empty()) return;
  Difference(program, functions, lengths, &(*patches)[first]);
  Reconsider(program, functions, lengths, &(*patches)[first]);
  if (program->variables().has_manifolds()) {
    AddManifoldBends(program->variables(), functions, patches);
  }
}

}  // namespace ceres_sip::internal
