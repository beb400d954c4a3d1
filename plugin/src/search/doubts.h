// Where samples of g on a line leave doubt of what lies between them.

#ifndef CERES_SIP_SEARCH_DOUBTS_H_
#define CERES_SIP_SEARCH_DOUBTS_H_

namespace ceres_sip::internal {

// The error on an interval uses this many samples beyond each of its ends.
inline constexpr int kReach = 2;

// What makes an interval worth splitting, given the error of a cubic on it.
struct Screen {
  double negligible;  // An error up to this does not.
  double threshold;   // g must be able to reach this,
  double overshoot;   // by this many times the error.
  double crossing;    // Even a resolved g is split if it may reach this.
  double min_width;
  bool is_two_sided;
};

// Takes five or more samples g at the positions s, and room for 3 count values,
// of which entry i becomes nonzero if interval i is to be split. If it returns
// false, none is.
bool FindDoubts(const double* s, const double* g, int count,
                const Screen& screen, double* doubts);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SEARCH_DOUBTS_H_
