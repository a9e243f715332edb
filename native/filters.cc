#include "filters.h"

#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <pthread.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include <algorithm>
#include <atomic>
#include <cstring>

namespace ktest {
namespace {

#if defined(__aarch64__)
constexpr uint32_t kArchitecture = AUDIT_ARCH_AARCH64;
#else
constexpr uint32_t kArchitecture = AUDIT_ARCH_X86_64;
#endif
// These are missing from older headers.
constexpr uint32_t kSetDispatch = 59, kActionMask = 0xffff0000, kNotify = 0x7fc00000, kLog = 0x7ffc0000;

// Static, since the filter may already forbid getting memory. It is twice what one thread can install.
constexpr size_t kRoom = 1 << 16;
sock_filter instructions[kRoom];
std::atomic<const sock_filter*> programs[kRoom / 4];
std::atomic<size_t> instruction_count, program_count;

std::atomic<bool> strict, dispatching;
pthread_t dispatched_thread;
const volatile char* selector;

bool Keep(const sock_fprog& program) {
  size_t start = instruction_count.fetch_add(program.len);
  if (start + program.len > kRoom || program_count >= std::size(programs) / 2) return false;
  std::copy_n(program.filter, program.len, instructions + start);
  programs[program_count++] = instructions + start;
  return true;
}

uint32_t Calculate(int operation, uint32_t left, uint32_t right) {
  switch (operation) {
    case BPF_ADD:
      return left + right;
    case BPF_SUB:
      return left - right;
    case BPF_MUL:
      return left * right;
    case BPF_DIV:
      return left / right;
    case BPF_AND:
      return left & right;
    case BPF_OR:
      return left | right;
    case BPF_XOR:
      return left ^ right;
    case BPF_LSH:
      return left << (right & 31);
    case BPF_RSH:
      return left >> (right & 31);
  }
  return -left;
}

bool Holds(int test, uint32_t left, uint32_t right) {
  if (test == BPF_JEQ) return left == right;
  if (test == BPF_JGT) return left > right;
  return test == BPF_JGE ? left >= right : left & right;
}

// The kernel has accepted the program, so it stays within its bounds and ends.
uint32_t Run(const sock_filter* next, const seccomp_data& data) {
  uint32_t a = 0, x = 0, scratch[BPF_MEMWORDS] = {}, words[sizeof data / 4];
  memcpy(words, &data, sizeof data);
  for (;;) {
    const auto [code, if_true, if_false, k] = *next++;
    uint32_t operand = BPF_SRC(code) == BPF_X ? x : k;
    switch (BPF_CLASS(code)) {
      case BPF_LD:
      case BPF_LDX: {
        int mode = BPF_MODE(code);
        uint32_t value = mode == BPF_ABS ? words[k / 4] : mode == BPF_MEM ? scratch[k] : k;
        (BPF_CLASS(code) == BPF_LD ? a : x) = mode == BPF_LEN ? sizeof data : value;
        break;
      }
      case BPF_ST:
      case BPF_STX:
        scratch[k] = BPF_CLASS(code) == BPF_ST ? a : x;
        break;
      case BPF_ALU:
        if (BPF_OP(code) == BPF_DIV && operand == 0) return 0;
        a = Calculate(BPF_OP(code), a, operand);
        break;
      case BPF_JMP:
        next += BPF_OP(code) == BPF_JA ? k : Holds(BPF_OP(code), a, operand) ? if_true : if_false;
        break;
      case BPF_MISC:
        BPF_MISCOP(code) == BPF_TAX ? x = a : a = x;
        break;
      default:
        return BPF_RVAL(code) == BPF_A ? a : k;
    }
  }
}

Fate FateOfAction(uint32_t action) {
  if (action == SECCOMP_RET_ALLOW || action == kLog) return Fate::kAllowed;
  if (action == SECCOMP_RET_TRACE || action == kNotify) return Fate::kLeftToSupervisor;
  return action == SECCOMP_RET_ERRNO ? Fate::kRefused : Fate::kFatal;
}

bool StrictModeAllows(uint64_t number) {
  return number == SYS_read || number == SYS_write || number == SYS_exit || number == SYS_rt_sigreturn;
}

}  // namespace

bool NoteRestriction(const Call& call) {
  const uint64_t* arguments = call.arguments;
  uint32_t number = call.number, operation = arguments[0];
  if (number == SYS_prctl && operation == kSetDispatch) {
    dispatched_thread = pthread_self();
    selector = reinterpret_cast<const char*>(arguments[4]);
    dispatching = arguments[1] != 0;
    return true;
  }
  if (!Confined(call, 0)) return false;
  if (number == SYS_prctl ? arguments[1] == SECCOMP_MODE_STRICT : operation == SECCOMP_SET_MODE_STRICT)
    return strict = true;
  return Keep(*reinterpret_cast<const sock_fprog*>(arguments[2]));
}

void ForgetDispatch() {
  if (dispatching) dispatching = false;
}

bool IsRestricted() {
  return program_count > 0 || strict || dispatching;
}

bool IsDispatching() {
  return dispatching;
}

bool IsStrict() {
  return strict;
}

Fate FateOf(const Call& call) {
  if (!IsRestricted()) return Fate::kAllowed;
  if (strict && !StrictModeAllows(call.number)) return Fate::kFatal;
  if (dispatching && pthread_equal(dispatched_thread, pthread_self()) && (!selector || *selector))
    return Fate::kFatal;
  seccomp_data data = {int(call.number), kArchitecture, reinterpret_cast<uintptr_t>(FateOf), {}};
  std::copy_n(call.arguments, 6, data.args);
  Fate worst = Fate::kAllowed;
  for (size_t i = 0; i < program_count; i++) {
    if (const sock_filter* program = programs[i])
      worst = std::max(worst, FateOfAction(Run(program, data) & kActionMask));
  }
  return worst;
}

}  // namespace ktest
