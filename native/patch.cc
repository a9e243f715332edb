#include "patch.h"

#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>

namespace ktest {
namespace {

const uintptr_t kPage = sysconf(_SC_PAGESIZE);

struct Query {
  uintptr_t address;
  int protection = 0;
};

// Finds the protection that the dynamic linker gave the address.
int FindProtection(dl_phdr_info* object, size_t, void* data) {
  auto& query = *static_cast<Query*>(data);
  bool sealed = false;
  for (int i = 0; i < object->dlpi_phnum; i++) {
    const auto& segment = object->dlpi_phdr[i];
    uintptr_t start = object->dlpi_addr + segment.p_vaddr, end = start + segment.p_memsz;
    if (query.address < start || query.address >= end) continue;
    sealed |= segment.p_type == PT_GNU_RELRO && query.address < (end & -kPage);
    if (segment.p_type != PT_LOAD) continue;
    query.protection =
        PROT_READ | (segment.p_flags & PF_W ? PROT_WRITE : 0) | (segment.p_flags & PF_X ? PROT_EXEC : 0);
  }
  if (sealed) query.protection = PROT_READ;
  return query.protection;
}

}  // namespace

bool PatchPointer(void** slot, void* value) {
  Query query{reinterpret_cast<uintptr_t>(slot)};
  void* page = reinterpret_cast<void*>(query.address & -kPage);
  if (!dl_iterate_phdr(FindProtection, &query) || mprotect(page, kPage, query.protection | PROT_WRITE) < 0)
    return false;
  *slot = value;
  mprotect(page, kPage, query.protection);
  return true;
}

}  // namespace ktest
