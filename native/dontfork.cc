#include "dontfork.h"

#include <elf.h>
#include <link.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <cstring>

#include "patch.h"

namespace ktest {
namespace {

const uintptr_t kPage = sysconf(_SC_PAGESIZE);
constexpr uintptr_t kAddressSpace = uintptr_t(1) << (sizeof(void*) == 8 ? 48 : 31);

int MadviseWithoutDontfork(void* address, size_t length, int advice) {
  return advice == MADV_DONTFORK ? 0 : syscall(SYS_madvise, address, length, advice);
}

// The kernel steps over holes but stops at a special mapping such as [vvar]; halving finds the way around.
void ClearMarks(uintptr_t start, uintptr_t length) {
  if (madvise(reinterpret_cast<void*>(start), length, MADV_DOFORK) == 0) return;
  if ((errno != EINVAL && errno != EPERM) || length <= kPage) return;
  ClearMarks(start, length / 2);
  ClearMarks(start + length / 2, length / 2);
}

// Points an object's own references to madvise at MadviseWithoutDontfork.
bool RedirectMadvise(const dl_phdr_info& object) {
  uintptr_t tags[DT_NUM] = {};
  for (int i = 0; i < object.dlpi_phnum; i++) {
    if (object.dlpi_phdr[i].p_type != PT_DYNAMIC) continue;
    auto* entry = reinterpret_cast<const ElfW(Dyn)*>(object.dlpi_addr + object.dlpi_phdr[i].p_vaddr);
    for (; entry->d_tag != DT_NULL; entry++) {
      if (entry->d_tag > 0 && entry->d_tag < DT_NUM) tags[entry->d_tag] = entry->d_un.d_ptr;
    }
  }
  if (sizeof(void*) != 8 || !tags[DT_SYMTAB] || tags[DT_PLTREL] != DT_RELA) return false;
  // glibc has relocated these addresses; musl has not.
  auto address = [&](int tag) {
    return tags[tag] < object.dlpi_addr ? tags[tag] + object.dlpi_addr : tags[tag];
  };
  auto* symbols = reinterpret_cast<const Elf64_Sym*>(address(DT_SYMTAB));
  auto* names = reinterpret_cast<const char*>(address(DT_STRTAB));
  auto redirect_in = [&](int table, int size) {
    auto* relocations = reinterpret_cast<const Elf64_Rela*>(address(table));
    bool found = false;
    for (size_t i = 0; i < tags[size] / sizeof(Elf64_Rela); i++) {
      size_t symbol = ELF64_R_SYM(relocations[i].r_info);
      if (symbol && strcmp(names + symbols[symbol].st_name, "madvise") == 0) {
        auto* slot = reinterpret_cast<void**>(object.dlpi_addr + relocations[i].r_offset);
        found |= PatchPointer(slot, reinterpret_cast<void*>(MadviseWithoutDontfork));
      }
    }
    return found;
  };
  return redirect_in(DT_JMPREL, DT_PLTRELSZ) || redirect_in(DT_RELA, DT_RELASZ);
}

bool RedirectMadviseInNode() {
  bool redirected = false;
  dl_iterate_phdr(
      [](dl_phdr_info* object, size_t, void* result) {
        // V8 is in the program itself, or in libnode where a distribution builds it shared.
        bool is_node = !*object->dlpi_name || strstr(object->dlpi_name, "/libnode.so");
        if (is_node && RedirectMadvise(*object)) *static_cast<bool*>(result) = true;
        return 0;
      },
      &redirected);
  return redirected;
}

}  // namespace

void KeepHeapAcrossFork() {
  static bool redirected = false;
  if (redirected) return;
  redirected = RedirectMadviseInNode();
  ClearMarks(0, kAddressSpace);
}

}  // namespace ktest
