// What the adapters share: checking their arguments, and holding and calling
// the user's functor.

#ifndef CERES_SIP_INTERNAL_ADAPTER_PARTS_H_
#define CERES_SIP_INTERNAL_ADAPTER_PARTS_H_

#include <cstddef>
#include <memory>
#include <type_traits>
#include <utility>

#include "ceres/types.h"
#include "ceres_sip/internal/export.h"

namespace ceres_sip::internal {

// Throws std::invalid_argument unless the condition holds. It is not inline, so
// that the headers compile without exceptions.
CERES_SIP_EXPORT void RequireArgument(bool condition, const char* message);

template <int kNumValues = ceres::DYNAMIC>
void CheckNumValues(int num_values) {
  RequireArgument(num_values > 0, "num_values must be positive.");
  RequireArgument(kNumValues == ceres::DYNAMIC || num_values == kNumValues,
                  "num_values differs from kNumValues.");
}

// For the adapters whose sizes are template arguments.
template <int kNumValues, int kIndexDim, int... Ns>
void CheckSizes(int num_values) {
  static_assert(kIndexDim > 0 && sizeof...(Ns) > 0 && ((Ns > 0) && ...),
                "The index and at least one parameter block need a size.");
  CheckNumValues<kNumValues>(num_values);
}

// Whether Functor{arguments...} is well formed, as it is for a plain struct.
template <typename Void, typename Functor, typename... Args>
struct IsBraceConstructible : std::false_type {};
template <typename Functor, typename... Args>
struct IsBraceConstructible<
    std::void_t<decltype(Functor{std::declval<Args>()...})>, Functor, Args...>
    : std::true_type {};

// Whether an adapter's arguments are those of its functor's constructor. A
// pointer to the functor never is, whatever constructors the functor has.
template <typename Functor, typename... Args>
struct MakesFunctor : std::is_default_constructible<Functor> {};
template <typename Functor, typename First, typename... Rest>
struct MakesFunctor<Functor, First, Rest...>
    : std::conjunction<
          std::negation<std::is_convertible<First, Functor*>>,
          std::negation<std::is_convertible<First, std::unique_ptr<Functor>>>,
          std::disjunction<
              std::is_constructible<Functor, First, Rest...>,
              IsBraceConstructible<void, Functor, First, Rest...>>> {};

template <typename Functor, typename... Args>
using IfMakesFunctor = std::enable_if_t<MakesFunctor<Functor, Args...>::value>;

template <typename Functor, typename... Args>
std::unique_ptr<Functor> MakeFunctor(Args&&... args) {
  if constexpr (std::is_constructible_v<Functor, Args...>) {
    return std::make_unique<Functor>(std::forward<Args>(args)...);
  } else {
    return std::unique_ptr<Functor>(new Functor{std::forward<Args>(args)...});
  }
}

// An object that is owned or borrowed, and never null. As a member it deletes
// an owned one also when the adapter's constructor goes on to throw.
template <typename T>
class Held {
 public:
  Held(T* object, ceres::Ownership ownership,
       const char* if_null = "The constraint's functor is null.")
      : object_(object),
        owned_(ownership == ceres::TAKE_OWNERSHIP ? object : nullptr) {
    RequireArgument(object != nullptr, if_null);
  }

  const T& operator*() const { return *object_; }
  const T* operator->() const { return object_; }

 private:
  const T* object_;
  std::unique_ptr<T> owned_;
};

// functor(t, blocks[0], blocks[1], ..., values)
template <typename Functor, typename T, std::size_t... Is>
bool CallWithBlocks(const Functor& functor, const T* t, T const* const* blocks,
                    T* values, std::index_sequence<Is...> /*unused*/) {
  return functor(t, blocks[Is]..., values);
}

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_INTERNAL_ADAPTER_PARTS_H_
