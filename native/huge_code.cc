// A fork starts with none of Node's code in its page tables, and faults in a hundred pieces of it to run a
// trivial case. Code that lies in anonymous huge pages is inherited whole, for the price of a dozen entries.
#include <link.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <unistd.h>

#include "addon.h"

namespace ktest {
namespace {

constexpr uintptr_t kHugePage = 2 << 20;
constexpr uintptr_t kSmallPage = 4096;

uintptr_t RoundUp(uintptr_t address) {
  return (address + kHugePage - 1) & -kHugePage;
}

// The whole huge pages of the program's largest stretch of code. The program is the first object.
int FindCode(dl_phdr_info* object, size_t, void* result) {
  auto& code = *static_cast<iovec*>(result);
  for (int i = 0; i < object->dlpi_phnum; i++) {
    const auto& segment = object->dlpi_phdr[i];
    uintptr_t start = RoundUp(object->dlpi_addr + segment.p_vaddr);
    uintptr_t end = (object->dlpi_addr + segment.p_vaddr + segment.p_filesz) & -kHugePage;
    bool is_code = segment.p_type == PT_LOAD && segment.p_flags == (PF_R | PF_X);
    if (is_code && end > start + code.iov_len) code = {reinterpret_cast<void*>(start), end - start};
  }
  return 1;
}

// In small pages the copy would make every fork slower.
bool FillWithHugePages(char* start, size_t length) {
  if (madvise(start, length, MADV_HUGEPAGE) < 0) return false;
  for (char* page = start; page < start + length; page += kHugePage) {
    unsigned char resident = 0;
    *page = 1;
    if (mincore(page + kHugePage - kSmallPage, kSmallPage, &resident) < 0 || !(resident & 1)) return false;
  }
  return true;
}

// It only saves time, so any obstacle leaves the code where it is.
void JsMoveCodeToHugePages(const Napi::CallbackInfo&) {
  iovec code = {};
#ifdef __x86_64__
  dl_iterate_phdr(FindCode, &code);
#else
  (void)FindCode;
#endif
  size_t length = code.iov_len;
  if (length == 0) return;
  void* room = mmap(nullptr, length + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (room == MAP_FAILED) return;
  iovec copy = {reinterpret_cast<void*>(RoundUp(reinterpret_cast<uintptr_t>(room))), length};
  // The kernel copies without taking a fault for each page.
  if (FillWithHugePages(static_cast<char*>(copy.iov_base), length) &&
      process_vm_readv(getpid(), &copy, 1, &code, 1, 0) == ssize_t(length) &&
      mprotect(copy.iov_base, length, PROT_READ | PROT_EXEC) == 0) {
    mremap(copy.iov_base, length, length, MREMAP_MAYMOVE | MREMAP_FIXED, code.iov_base);
  }
  munmap(room, length + kHugePage);
}

}  // namespace

void ExportHugeCode(Napi::Object exports) {
  Export(exports, "moveCodeToHugePages", JsMoveCodeToHugePages);
}

}  // namespace ktest
