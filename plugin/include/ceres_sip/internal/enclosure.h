#ifndef CERES_SIP_INTERNAL_ENCLOSURE_H_
#define CERES_SIP_INTERNAL_ENCLOSURE_H_

#include <cstdint>
#include <iosfwd>

#include "ceres_sip/internal/export.h"

namespace ceres_sip::internal::proof {

struct Node;

// The functions of one argument that have a Taylor series.
enum class Function : std::uint8_t {
  kAcos,
  kAsin,
  kAtan,
  kBessel,  // J_n, with n as its parameter.
  kCbrt,
  kCos,
  kCosh,
  kErf,
  kErfc,
  kExp,
  kExp2,
  kExpm1,
  kLog,
  kLog10,
  kLog1p,
  kLog2,
  kPower,  // Of a base >= 0, with the exponent as its parameter.
  kReciprocal,
  kSin,
  kSinh,
  kSqrt,
  kTan,
  kTanh,
};

// A set of the ways in which two numbers can be ordered.
using Relations = unsigned;
inline constexpr Relations kLess = 1;
inline constexpr Relations kEqual = 2;
inline constexpr Relations kGreater = 4;

// A set of reasons why an enclosure may not be relied on.
using Doubts = unsigned;
inline constexpr Doubts kMayBeUndefined = 1;
inline constexpr Doubts kMayBePole = 2;
inline constexpr Doubts kTooComplex = 4;

// Stands for the real values that an expression takes on a box of t. All the
// arithmetic is compiled into the library, out of reach of the user's compiler
// flags, and works only while a proof is running the functor on this thread.
// There is deliberately no conversion to double: it could only be a guess.
class CERES_SIP_EXPORT Enclosure {
 public:
  Enclosure() = default;
  // Implicit, for Ceres compares a Jet's scalar part with plain numbers.
  Enclosure(double value) : lower_(value), upper_(value) {}  // NOLINT

  using Ref = const Enclosure&;
  static Enclosure Add(Ref a, Ref b);
  static Enclosure Subtract(Ref a, Ref b);
  static Enclosure Multiply(Ref a, Ref b);
  static Enclosure Divide(Ref a, Ref b);
  static Enclosure Apply(Function function, Ref a);
  static Enclosure Power(Ref base, Ref exponent);
  static Enclosure Bessel(double order, Ref a);
  static Enclosure Atan2(Ref y, Ref x);
  static Enclosure Abs(Ref a);
  static Enclosure Max(Ref a, Ref b);
  static Enclosure Min(Ref a, Ref b);
  static Enclosure Floor(Ref a);

  // Where the box allows both answers, the functor is run once for each.
  static bool Compare(Ref a, Ref b, Relations wanted);
  static bool IsInfinite(Ref a);
  static int Classify(Ref a);

  // The predicates of ceres/jet.h find these through a Jet's member a. A value
  // that may be NaN spoils the run that compares it, so none need say so.
  friend bool operator<(Ref a, Ref b) { return Compare(a, b, kLess); }
  friend bool operator>(Ref a, Ref b) { return Compare(a, b, kGreater); }
  friend bool operator==(Ref a, Ref b) { return Compare(a, b, kEqual); }
  friend bool operator<=(Ref a, Ref b) { return !(a > b); }
  friend bool operator>=(Ref a, Ref b) { return !(a < b); }
  friend bool operator!=(Ref a, Ref b) { return !(a == b); }
  friend bool isless(Ref a, Ref b) { return a < b; }
  friend bool isgreater(Ref a, Ref b) { return a > b; }
  friend bool islessequal(Ref a, Ref b) { return a <= b; }
  friend bool isgreaterequal(Ref a, Ref b) { return a >= b; }
  friend bool islessgreater(Ref a, Ref b) { return a != b; }
  friend bool isunordered(Ref a, Ref b) { return Compare(a, b, 0); }
  friend bool isnan(Ref a) { return Compare(a, a, 0); }
  friend bool isinf(Ref a) { return IsInfinite(a); }
  friend bool isfinite(Ref a) { return !IsInfinite(a); }
  friend bool isnormal(Ref a) { return IsNormal(a); }
  friend bool signbit(Ref a) { return a < 0.0; }
  friend int fpclassify(Ref a) { return Classify(a); }

  std::ostream& Print(std::ostream& stream) const;

 private:
  friend class Run;
  friend class TailRun;
  static bool IsNormal(Ref a);

  // What is known without the node, which lasts for one run of the functor.
  double lower_ = 0.0;
  double upper_ = 0.0;
  Node* node_ = nullptr;
  std::uint64_t run_ = 0;
  Doubts doubts_ = 0;
  int index_ = 0;  // In place of the node, on the tail of a line.
};

}  // namespace ceres_sip::internal::proof

#endif  // CERES_SIP_INTERNAL_ENCLOSURE_H_
