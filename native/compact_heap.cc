#include "compact_heap.h"

#include <sys/syscall.h>
#include <unistd.h>
// Not <sys/mman.h>, which may rename the functions below.
#include <linux/mman.h>

namespace {

// V8's larger reservations have reasons for their places.
constexpr size_t kLargestChunk = 8 << 20;

bool compacting = true;

}  // namespace

void ktest::StopCompactingHeap() {
  compacting = false;
}

#ifdef __LP64__
extern "C" __attribute__((visibility("default"))) void* mmap(void* hint, size_t length, int protection,
                                                             int flags, int fd, off_t offset) {
  bool is_chunk = fd == -1 && length < kLargestChunk && !(flags & (MAP_FIXED | MAP_FIXED_NOREPLACE));
  if (compacting && is_chunk) hint = nullptr;
  return reinterpret_cast<void*>(
      syscall(SYS_mmap, hint, length, long(protection), long(flags), long(fd), offset));
}

extern "C" __attribute__((visibility("default"), alias("mmap"))) void* mmap64(void*, size_t, int, int, int,
                                                                              off_t);
#endif
