#ifndef CERES_SIP_INTERNAL_EXPORT_H_
#define CERES_SIP_INTERNAL_EXPORT_H_

// Marks what a shared library exports. Everything else is hidden.
#if defined(__GNUC__) && !defined(_WIN32)
#define CERES_SIP_EXPORT __attribute__((visibility("default")))
#else
#define CERES_SIP_EXPORT
#endif

#endif  // CERES_SIP_INTERNAL_EXPORT_H_
