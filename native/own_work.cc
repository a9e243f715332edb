#include "own_work.h"

#include <signal.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include <cstdio>

#include "filters.h"
#include "journal.h"

namespace ktest {

struct WorkRecord {
  // As its parent knows it.
  std::atomic<pid_t> pid;
  // Stretches of own work that a filter may kill, and those that may crash as well.
  std::atomic<int> busy, fragile;
  // The test's calls in the kernel that account for a death.
  std::atomic<int> explaining;
  std::atomic<bool> memory_forbidden, strict, blamed;
  char what[45];
};

namespace {

// The job's own process is the first. Its descendants take the others in turn.
struct WorkRecords {
  static constexpr uint32_t kCount = 1000;
  std::atomic<uint32_t> children;
  WorkRecord of[kCount];
};
static_assert(sizeof(WorkRecords) <= Journal::kAnnexSize);

enum Token { kBusy = 1, kFragile = 2 };

uint32_t own_index = 0;

WorkRecords& RecordsIn(Journal& journal) {
  return *static_cast<WorkRecords*>(journal.Annex());
}

WorkRecord* OwnRecord() {
  return current_journal ? &RecordsIn(*current_journal).of[own_index] : nullptr;
}

// V8 and malloc make such calls at any moment. The garbage collector asks for the process id.
bool KillsMemoryCalls() {
  constexpr uint64_t kSomewhere = uint64_t(1) << 40, kChunk = 256 << 10, kWritable = PROT_READ | PROT_WRITE;
  for (const Call& call : std::initializer_list<Call>{
           {SYS_mmap, {kSomewhere, kChunk, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, uint64_t(-1)}},
           {SYS_mprotect, {kSomewhere, kChunk, kWritable}},
           {SYS_madvise, {kSomewhere, kChunk, MADV_DONTNEED}},
           {SYS_munmap, {kSomewhere, kChunk}},
           {SYS_brk, {kSomewhere}},
           {SYS_getpid, {}}}) {
    if (FateOf(call) == Fate::kFatal) return true;
  }
  return false;
}

void PublishRestrictions() {
  if (WorkRecord* record = OwnRecord()) {
    record->memory_forbidden = IsDispatching() || KillsMemoryCalls();
    record->strict = IsStrict();
  }
}

int Begin(const char* what, bool is_fragile) {
  int token = (IsRestricted() ? kBusy : 0) | (is_fragile ? kFragile : 0);
  WorkRecord* record = OwnRecord();
  if (!token || !record) return 0;
  snprintf(record->what, sizeof record->what, "%s", what);
  record->busy += bool(token & kBusy);
  record->fragile += bool(token & kFragile);
  return token;
}

void End(int token) {
  if (token & kBusy) OwnRecord()->busy--;
  if (token & kFragile) OwnRecord()->fragile--;
}

bool IsCrash(int signal) {
  return signal == SIGABRT || signal == SIGSEGV || signal == SIGBUS || signal == SIGILL ||
         signal == SIGTRAP || signal == SIGSYS;
}

const char* CulpritOf(const WorkRecord& record, int signal) {
  if (record.explaining > 0) return nullptr;
  bool by_filter = signal == (record.strict ? SIGKILL : SIGSYS);
  if ((by_filter && record.busy > 0) || (IsCrash(signal) && record.fragile > 0)) return record.what;
  // That mode also makes reading the processor's clock a fault.
  if (record.strict && (by_filter || signal == SIGSEGV)) return "running JavaScript in strict mode";
  return by_filter && record.memory_forbidden ? "getting memory for JavaScript" : nullptr;
}

void Blame(Journal& journal, WorkRecord& record, int signal, const char* victim) {
  const char* culprit = CulpritOf(record, signal);
  if (!culprit || record.blamed.exchange(true)) return;
  char json[256];
  int length = snprintf(json, sizeof json,
                        R"({"type":"error","text":"Signal %d%s was provoked by ktest's own work (%.44s), )"
                        R"(not by a call that the test made"})",
                        signal, victim, culprit);
  journal.slots[kFailureSlot]++;
  journal.Append(RecordKind::kVerdict, {json, size_t(length)});
}

// Only for SIGSYS: the parent itself may have sent any other signal.
void NoteDeath(pid_t pid, int signal) {
  if (!current_journal || signal != SIGSYS) return;
  WorkRecords& all = RecordsIn(*current_journal);
  for (WorkRecord& record : all.of) {
    if (record.pid == pid) Blame(*current_journal, record, signal, " in a child");
  }
}

void NoteWait(const Call& call, int64_t result) {
  if (call.number == SYS_wait4) {
    auto* status = reinterpret_cast<const int*>(call.arguments[1]);
    if (result > 0 && status && WIFSIGNALED(*status)) NoteDeath(result, WTERMSIG(*status));
  } else if (auto* info = reinterpret_cast<const siginfo_t*>(call.arguments[2])) {
    if (info->si_code == CLD_KILLED || info->si_code == CLD_DUMPED) NoteDeath(info->si_pid, info->si_status);
  }
}

Napi::Value JsBeginOwnWork(const Napi::CallbackInfo& info) {
  bool is_fragile = info[1].ToBoolean();
  return Napi::Number::New(info.Env(), Begin(BytesOf(info[0]).c_str(), is_fragile));
}

void JsEndOwnWork(const Napi::CallbackInfo& info) {
  End(IntArgument(info, 0));
}

Napi::Value JsFateOf(const Napi::CallbackInfo& info) {
  Call call = {WordOf(info.Env(), info[0]), {}};
  for (size_t i = 1; i < info.Length() && i <= 6; i++) call.arguments[i - 1] = WordOf(info.Env(), info[i]);
  return Napi::Number::New(info.Env(), int(FateOf(call)));
}

}  // namespace

TestCall::TestCall(const Call& call) {
  if (!IsRestricted()) return;
  // After an exec nothing is ktest's. In strict mode, a SIGKILL from outside may meet a call that blocks.
  bool explains = call.number == SYS_execve || call.number == SYS_execveat || IsStrict() ||
                  FateOf(call) != Fate::kAllowed;
  if (explains && (record_ = OwnRecord())) record_->explaining++;
}

TestCall::~TestCall() {
  // A fork returns in a child too.
  if (record_ && record_ == OwnRecord()) record_->explaining--;
}

void NoteResult(const Call& call, int64_t result) {
  if (result < 0) return;
  if (call.number == SYS_wait4 || call.number == SYS_waitid) NoteWait(call, result);
  if ((call.number == SYS_prctl || call.number == SYS_seccomp) && NoteRestriction(call))
    PublishRestrictions();
}

OwnWork::OwnWork(const char* what) : token_(Begin(what, false)) {}

OwnWork::~OwnWork() {
  End(token_);
}

ChildRecord::ChildRecord() {
  if (!current_journal) return;
  WorkRecords& all = RecordsIn(*current_journal);
  index_ = 1 + all.children++ % (WorkRecords::kCount - 1);
  new (&all.of[index_]) WorkRecord();
}

void ChildRecord::Forked(int64_t result) {
  if (result > 0 && index_) RecordsIn(*current_journal).of[index_].pid = result;
  if (result != 0) return;
  own_index = index_;
  ForgetDispatch();
  if (IsRestricted()) PublishRestrictions();
}

void BlameOwnWork(Journal& journal, int signal) {
  Blame(journal, RecordsIn(journal).of[0], signal, "");
}

void BlameOwnWorkHere(int signal) {
  if (WorkRecord* record = OwnRecord()) Blame(*current_journal, *record, signal, "");
}

void ExportOwnWork(Napi::Object exports) {
  Export(exports, "beginOwnWork", JsBeginOwnWork);
  Export(exports, "endOwnWork", JsEndOwnWork);
  Export(exports, "fateOf", JsFateOf);
}

}  // namespace ktest
