// Wrappers that keep the user's code from ending the process inside Ceres.

#ifndef CERES_SIP_HOST_GUARDS_H_
#define CERES_SIP_HOST_GUARDS_H_

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>

#include "base/numerics.h"
#include "ceres/cost_function.h"
#include "ceres/loss_function.h"
#include "ceres/manifold.h"

namespace ceres_sip::internal {

// An exception on one of Ceres's worker threads calls std::terminate. This
// holds the first one until Ceres has returned.
class ExceptionSlot {
 public:
  bool is_full() const { return is_full_; }

  // False if this call or an earlier one threw.
  template <typename Call>
  bool Run(Call call) {
    try {
      return !is_full_ && call();
    } catch (...) {
      const std::lock_guard<std::mutex> lock(mutex_);
      if (!is_full_.exchange(true)) exception_ = std::current_exception();
      return false;
    }
  }

  void RethrowIfFull() const {
    if (is_full_) std::rethrow_exception(exception_);
  }

 private:
  std::atomic<bool> is_full_{false};
  std::mutex mutex_;
  std::exception_ptr exception_;
};

class GuardedCost final : public ceres::CostFunction {
 public:
  GuardedCost(const ceres::CostFunction* function, ExceptionSlot* slot)
      : function_(function), slot_(slot) {
    Resize();
    *mutable_parameter_block_sizes() = function->parameter_block_sizes();
  }

  bool Evaluate(double const* const* parameters, double* residuals,
                double** jacobians) const override {
    return slot_->Run(
        [&] { return function_->Evaluate(parameters, residuals, jacobians); });
  }
  // For a function whose number of residuals has changed.
  void Resize() { set_num_residuals(function_->num_residuals()); }

 private:
  const ceres::CostFunction* function_;
  ExceptionSlot* slot_;
};

// Inner iterations call manifolds on worker threads. After an exception this
// one stands still, as Ceres aborts on some failures of a manifold.
class GuardedManifold final : public ceres::Manifold {
 public:
  GuardedManifold(const ceres::Manifold* manifold, ExceptionSlot* slot)
      : manifold_(manifold), slot_(slot) {}

  int AmbientSize() const override { return manifold_->AmbientSize(); }
  int TangentSize() const override { return manifold_->TangentSize(); }
  bool Plus(const double* x, const double* delta,
            double* result) const override {
    if (slot_->Run([&] { return manifold_->Plus(x, delta, result); }))
      return true;
    std::copy_n(x, AmbientSize(), result);
    return slot_->is_full();
  }
  bool PlusJacobian(const double* x, double* jacobian) const override {
    if (slot_->Run([&] { return manifold_->PlusJacobian(x, jacobian); }))
      return true;
    std::fill_n(jacobian, AmbientSize() * TangentSize(), 0.0);
    return slot_->is_full();
  }
  // Ceres's minimisers call neither.
  bool Minus(const double*, const double*, double*) const override {
    return false;
  }
  bool MinusJacobian(const double*, double*) const override { return false; }

 private:
  const ceres::Manifold* manifold_;
  ExceptionSlot* slot_;
};

// Ceres aborts on rho' <= 0 with rho'' > 0, and takes the root of rho' < 0.
class GuardedLoss final : public ceres::LossFunction {
 public:
  GuardedLoss(const ceres::LossFunction* loss, ExceptionSlot* slot)
      : loss_(loss), slot_(slot) {}

  void Evaluate(double square, double rho[3]) const override {
    const bool is_valid = slot_->Run([&] {
      loss_->Evaluate(square, rho);
      return rho[1] >= 0.0;
    });
    if (is_valid && rho[1] > 0.0) return;
    if (!is_valid) rho[0] = kInfinity;
    rho[1] = rho[2] = 0.0;
  }

 private:
  const ceres::LossFunction* loss_;
  ExceptionSlot* slot_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_HOST_GUARDS_H_
