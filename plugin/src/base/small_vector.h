#ifndef CERES_SIP_BASE_SMALL_VECTOR_H_
#define CERES_SIP_BASE_SMALL_VECTOR_H_

#include <algorithm>
#include <cstddef>
#include <utility>

namespace ceres_sip::internal {

// A vector of plain values that needs no heap for up to kCapacity of them. On a
// small problem, allocations cost as much as the arithmetic. Unlike
// std::vector, it leaves new entries undefined.
template <typename T, int kCapacity>
class SmallVector {
 public:
  // Unlike the default ones, these leave the unused entries alone.
  SmallVector() {}  // NOLINT(modernize-use-equals-default)
  explicit SmallVector(std::ptrdiff_t size) { resize(size); }
  SmallVector(const SmallVector& other) { *this = other; }
  SmallVector(SmallVector&& other) noexcept { *this = std::move(other); }
  SmallVector& operator=(const SmallVector& other) {
    if (this != &other) assign(other.begin(), other.end());
    return *this;
  }
  SmallVector& operator=(SmallVector&& other) noexcept {
    size_ = std::exchange(other.size_, 0);
    if (other.is_local()) {
      std::copy_n(other.data_, size_, data_);
    } else {
      const int capacity = std::exchange(other.capacity_, kCapacity);
      Adopt(std::exchange(other.data_, other.local_), capacity);
    }
    return *this;
  }
  ~SmallVector() {
    if (!is_local()) delete[] data_;
  }

  void resize(std::ptrdiff_t size) {
    if (size > capacity_) Grow(size);
    size_ = static_cast<int>(size);
  }
  void assign(std::ptrdiff_t size, T value) {
    resize(size);
    std::fill_n(data_, size, value);
  }
  void assign(const T* first, const T* last) {
    resize(last - first);
    std::copy(first, last, data_);
  }
  void push_back(T value) {
    resize(size_ + 1);
    back() = value;
  }
  void clear() { size_ = 0; }

  int size() const { return size_; }
  bool empty() const { return size_ == 0; }
  T* data() { return data_; }
  const T* data() const { return data_; }
  T* begin() { return data_; }
  const T* begin() const { return data_; }
  T* end() { return data_ + size_; }
  const T* end() const { return data_ + size_; }
  T& operator[](std::ptrdiff_t i) { return data_[i]; }
  const T& operator[](std::ptrdiff_t i) const { return data_[i]; }
  T& back() { return data_[size_ - 1]; }
  const T& back() const { return data_[size_ - 1]; }

 private:
  bool is_local() const { return capacity_ == kCapacity; }

  [[gnu::noinline]] void Grow(std::ptrdiff_t size) {
    // Doubling keeps the cost of push_back constant.
    const std::ptrdiff_t capacity = std::max<std::ptrdiff_t>(size, 2 * size_);
    T* const larger = new T[capacity];
    std::copy_n(data_, size_, larger);
    Adopt(larger, static_cast<int>(capacity));
  }
  void Adopt(T* heap, int capacity) {
    if (!is_local()) delete[] data_;
    data_ = heap;
    capacity_ = capacity;
  }

  T local_[kCapacity];
  T* data_ = local_;
  int size_ = 0;
  int capacity_ = kCapacity;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_BASE_SMALL_VECTOR_H_
