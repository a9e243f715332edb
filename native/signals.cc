#include "signals.h"

#include <pthread.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

#include <cstring>

#include "filters.h"
#include "fork.h"
#include "journal.h"
#include "own_work.h"
#include "probes.h"
#include "signal_queue.h"
#include "syscall.h"

namespace ktest {

struct Stack {
  uintptr_t low, high;
};

// A thread that has installed handlers. It is never freed, as a signal on another thread may be looking at
// it.
struct Receiver {
  napi_env env;
  napi_ref dispatch;
  SignalQueue* queue;
  Stack stack;
  std::atomic<uint64_t> handled{0};
  std::atomic<bool> in_window{false}, polling{false};
  // The thread has itself taken a signal that had to wait.
  std::atomic<bool> missed{false};
  // Threads that are about to push to its queue.
  std::atomic<int> senders{0};
  sigjmp_buf* escape = nullptr;
  std::atomic<int> running_handlers{0};
  uv_async_t wake;
  uv_prepare_t before_poll;
  uv_check_t after_poll;
  int open_handles = 3;
  napi_async_cleanup_hook_handle cleanup;
  Receiver* next = nullptr;
};

namespace {

// Mirrored by Delivery in src/forked/sys/native.ts.
enum class Delivery { kInWindow, kQueued, kCannotResume, kOverflow };

// Not thread_local, whose first use on a thread allocates.
const pthread_key_t receiver_key = [] {
  pthread_key_t key;
  pthread_key_create(&key, nullptr);
  return key;
}();
std::atomic<Receiver*> receivers{nullptr};
thread_local Stack own_stack;
bool libc_knows_tid = true;

// Without a system call where possible, since a filter or a tracer would see it. The id of a thread's clock
// is the complement of the thread's own, above three bits of flags.
pid_t OwnTid() {
  // Through libc, whose code a test of user dispatch exempts so that handlers can return.
  if (!libc_knows_tid && !IsForbidden({SYS_gettid, {}})) return syscall(SYS_gettid);
  clockid_t clock = -1;
  pthread_getcpuclockid(pthread_self(), &clock);
  return ~(clock >> 3);
}

Receiver* OwnReceiver() {
  return receivers ? static_cast<Receiver*>(pthread_getspecific(receiver_key)) : nullptr;
}

uint64_t Bit(int number) {
  return uint64_t(1) << (number - 1);
}

bool Threw(const Receiver& receiver) {
  bool pending = false;
  napi_is_exception_pending(receiver.env, &pending);
  return pending;
}

void RunHandler(Receiver& receiver, Delivery delivery, const QueuedSignal& signal, void* context) {
  Napi::Env env(receiver.env);
  Napi::HandleScope scope(env);
  napi_value dispatch;
  napi_get_reference_value(env, receiver.dispatch, &dispatch);
  napi_value arguments[] = {Napi::Number::New(env, int(delivery)),
                            Napi::BigInt::New(env, uint64_t(reinterpret_cast<uintptr_t>(&signal.info))),
                            Napi::BigInt::New(env, uint64_t(reinterpret_cast<uintptr_t>(context))),
                            Napi::Number::New(env, signal.tid)};
  receiver.running_handlers++;
  napi_call_function(env, env.Undefined(), dispatch, std::size(arguments), arguments, nullptr);
  receiver.running_handlers--;
}

// A queued signal waits for a running handler, as it would if that handler's mask blocked it.
bool CanRunQueued(const Receiver& receiver) {
  return !receiver.queue->Empty() && receiver.running_handlers == 0 && !Threw(receiver);
}

// Only those that are there now, or other threads could keep this one from ever going on.
void RunQueued(Receiver& receiver) {
  for (uint32_t left = receiver.queue->Length(); left > 0 && CanRunQueued(receiver); left--) {
    QueuedSignal signal = receiver.queue->Pop();
    bool overflowed = receiver.queue->overflowed.exchange(false);
    RunHandler(receiver, overflowed ? Delivery::kOverflow : Delivery::kQueued, signal, nullptr);
  }
}

// Also the signals that this thread takes meanwhile, as C would.
void RunOwnAndQueued(Receiver& receiver) {
  if (receiver.running_handlers > 0) return;
  do {
    if (receiver.missed) receiver.missed = false;
    RunQueued(receiver);
  } while (receiver.missed && !Threw(receiver));
}

// Returning from the handler of such a signal runs the same instruction again.
bool IsFault(const siginfo_t& info) {
  int number = info.si_signo;
  if (info.si_code <= 0 || (number == SIGBUS && info.si_code == BUS_MCEERR_AO)) return false;
  return number == SIGSEGV || number == SIGBUS || number == SIGILL || number == SIGFPE;
}

void RaiseWithDefault(int number) {
  signal(number, SIG_DFL);
  raise(number);
}

// In C a thread is held up by the handlers of its own signals. Here it could outrun the thread that runs
// them.
void LetCatchUp(const Receiver& target) {
  constexpr uint32_t kLongQueue = 1024;
  static const timespec kPause = {0, 1000000};
  Call sleep = {SYS_nanosleep, {reinterpret_cast<uintptr_t>(&kPause)}};
  if (target.running_handlers > 0 && target.queue->Length() > kLongQueue && FateOf(sleep) == Fate::kAllowed)
    Invoke(sleep);
}

// To this thread if it has a handler, or else to the first that installed one. False if none is left.
bool Enqueue(Receiver* target, const QueuedSignal& signal) {
  uint64_t bit = Bit(signal.info.si_signo);
  if (target) target->missed = true;
  bool is_own = target;
  for (Receiver* each = target ? nullptr : receivers.load(); each; each = each->next) {
    if (each->queue->attended && (each->handled & bit)) target = each;
  }
  if (!target) return false;
  target->senders++;
  bool is_there = target->handled & bit;
  if (is_there) target->queue->Push(signal);
  // Only then is it known that the test has not closed or filtered what the loop wakes up by.
  if (is_there && target->polling) uv_async_send(&target->wake);
  target->senders--;
  if (is_there && !is_own) LetCatchUp(*target);
  return is_there || Enqueue(nullptr, signal);
}

// What a thread that ends has not handled goes to another.
void HandOver(Receiver& receiver) {
  while (receiver.senders > 0) continue;
  while (!receiver.queue->Empty()) {
    QueuedSignal signal = receiver.queue->Pop();
    if (!Enqueue(nullptr, signal)) RaiseWithDefault(signal.info.si_signo);
  }
}

void RunInWindow(Receiver& own, const QueuedSignal& signal, ucontext_t* context) {
  sigjmp_buf* escape = own.escape;
  if (Threw(own)) {
    own.queue->Push(signal);
  } else {
    ProbePause pause;
    RunHandler(own, Delivery::kInWindow, signal, context);
  }
  if (escape && IsFault(signal.info) && Threw(own)) {
    pthread_sigmask(SIG_SETMASK, &context->uc_sigmask, nullptr);
    siglongjmp(*escape, 1);
  }
  own.escape = escape;
  own.in_window = true;
}

void OnSignal(int number, siginfo_t* info, void* context) {
  int saved_errno = errno;
  QueuedSignal signal = {*info, OwnTid()};
  if (number == SIGSYS && info->si_code > 0) BlameOwnWorkHere(number);
  Receiver* own = OwnReceiver();
  if (own && !(own->handled & Bit(number))) own = nullptr;
  // V8 cannot run on an alternate stack, nor on that of a CLONE_VM child, which shares this thread's keys.
  auto here = reinterpret_cast<uintptr_t>(&saved_errno);
  bool on_own_stack = own && here > own->stack.low && here < own->stack.high;

  if (on_own_stack && own->in_window.exchange(false)) {
    RunInWindow(*own, signal, static_cast<ucontext_t*>(context));
  } else if (!IsFault(*info)) {
    if (!Enqueue(own, signal)) RaiseWithDefault(number);
  } else if (on_own_stack) {
    // The collector does not see the interrupted frames, which is harmless as long as they never run again.
    RunHandler(*own, Delivery::kCannotResume, signal, context);
    RaiseWithDefault(number);
  } else {
    static const char kText[] =
        "A fault's JavaScript handler cannot run on this thread or on an alternate stack\n";
    Invoke({SYS_write, {STDERR_FILENO, reinterpret_cast<uintptr_t>(kText), sizeof kText - 1}});
    if (current_journal) current_journal->slots[kFailureSlot]++;
    _exit(1);
  }
  errno = saved_errno;
}

Stack FindStack(Napi::Env env) {
  // libc reads /proc to find the first thread's. Nothing else is mapped near that one.
  constexpr uintptr_t kReach = 8 << 20;
  auto here = reinterpret_cast<uintptr_t>(__builtin_frame_address(0));
  pthread_attr_t attributes;
  if (LoopOf(env) == uv_default_loop() || pthread_getattr_np(pthread_self(), &attributes) != 0)
    return {here - kReach, here + kReach};
  void* low;
  size_t size;
  pthread_attr_getstack(&attributes, &low, &size);
  pthread_attr_destroy(&attributes);
  return {reinterpret_cast<uintptr_t>(low), reinterpret_cast<uintptr_t>(low) + size};
}

template <typename Handle>
Receiver& ReceiverOf(Handle* handle) {
  return *static_cast<Receiver*>(handle->data);
}

void OnWake(uv_async_t* handle) {
  Napi::Env env(ReceiverOf(handle).env);
  Napi::HandleScope handles(env);
  Napi::AsyncContext context(env, "ktest:signal");
  // Leaving it runs the promise callbacks that a handler has made ready.
  Napi::CallbackScope callbacks(env, context);
  RunQueued(ReceiverOf(handle));
  if (env.IsExceptionPending()) napi_fatal_exception(env, env.GetAndClearPendingException().Value());
}

void LeaveLoop(napi_async_cleanup_hook_handle, void* data) {
  auto& receiver = *static_cast<Receiver*>(data);
  receiver.handled = 0;
  receiver.polling = false;
  pthread_setspecific(receiver_key, nullptr);
  HandOver(receiver);
  for (void* handle :
       std::initializer_list<void*>{&receiver.wake, &receiver.before_poll, &receiver.after_poll}) {
    uv_close(static_cast<uv_handle_t*>(handle), [](uv_handle_t* closed) {
      if (--ReceiverOf(closed).open_handles == 0) napi_remove_async_cleanup_hook(ReceiverOf(closed).cleanup);
    });
  }
}

void JoinLoop(Receiver& receiver) {
  uv_loop_t* loop = LoopOf(receiver.env);
  uv_async_init(loop, &receiver.wake, OnWake);
  uv_prepare_init(loop, &receiver.before_poll);
  uv_check_init(loop, &receiver.after_poll);
  uv_prepare_start(&receiver.before_poll, [](uv_prepare_t* handle) {
    ReceiverOf(handle).polling = true;
    if (!ReceiverOf(handle).queue->Empty()) uv_async_send(&ReceiverOf(handle).wake);
  });
  uv_check_start(&receiver.after_poll, [](uv_check_t* handle) { ReceiverOf(handle).polling = false; });
  for (void* handle :
       std::initializer_list<void*>{&receiver.wake, &receiver.before_poll, &receiver.after_poll}) {
    static_cast<uv_handle_t*>(handle)->data = &receiver;
    uv_unref(static_cast<uv_handle_t*>(handle));
  }
  napi_add_async_cleanup_hook(receiver.env, LeaveLoop, &receiver, &receiver.cleanup);
}

void JsReceiveSignals(const Napi::CallbackInfo& info) {
  SignalQueue* queue = SignalQueue::Create();
  errno = ENOMEM;
  if (!queue) return void(ThrowErrno(info.Env(), "sigaction"));
  auto* receiver = new Receiver();
  receiver->env = info.Env();
  receiver->queue = queue;
  queue->attended = true;
  napi_create_reference(info.Env(), info[0], 1, &receiver->dispatch);
  receiver->stack = own_stack;
  JoinLoop(*receiver);
  pthread_setspecific(receiver_key, receiver);
  receiver->next = receivers;
  while (!receivers.compare_exchange_weak(receiver->next, receiver)) continue;
  if (receiver->next) return;
  pthread_atfork(nullptr, nullptr, [] {
    if (Receiver* own = OwnReceiver()) own->queue->attended = true;
  });
}

// Mirrored in src/forked/sys/signals/actions.ts.
struct Action {
  uint64_t handler, flags, mask;
};

// Through libc, which supplies the way back from a handler.
Napi::Value JsSigaction(const Napi::CallbackInfo& info) {
  int number = IntArgument(info, 0);
  auto *wanted = PointerArgument<Action>(info, 1), *previous = PointerArgument<Action>(info, 2);
  struct sigaction action = {}, old = {};
  Receiver* own = OwnReceiver();
  bool ours = wanted && wanted->handler == reinterpret_cast<uintptr_t>(OnSignal);
  if (wanted) {
    action.sa_handler = reinterpret_cast<sighandler_t>(wanted->handler);
    action.sa_flags = wanted->flags | (ours ? SA_SIGINFO : 0);
    memcpy(&action.sa_mask, &wanted->mask, sizeof wanted->mask);
  }
  if (ours && own && info[3].ToBoolean() && number > 0 && number < NSIG) own->handled |= Bit(number);
  TestCall asked({SYS_rt_sigaction, {uint64_t(number)}});
  if (sigaction(number, wanted ? &action : nullptr, &old) < 0) return Napi::Number::New(info.Env(), -errno);
  *previous = {reinterpret_cast<uintptr_t>(old.sa_handler), uint32_t(old.sa_flags), 0};
  memcpy(&previous->mask, &old.sa_mask, sizeof previous->mask);
  return Napi::Number::New(info.Env(), 0);
}

void JsAwaitSignals(const Napi::CallbackInfo& info) {
  auto* wake = reinterpret_cast<uv_handle_t*>(&OwnReceiver()->wake);
  info[0].ToBoolean() ? uv_ref(wake) : uv_unref(wake);
}

void JsRunQueuedHandlers(const Napi::CallbackInfo&) {
  SignalWindow().Close();
}

void JsSetReturnValue(const Napi::CallbackInfo& info) {
  [[maybe_unused]] auto& registers = PointerArgument<ucontext_t>(info, 0)->uc_mcontext;
#if defined(__x86_64__)
  registers.gregs[REG_RAX] = WordOf(info.Env(), info[1]);
#elif defined(__aarch64__)
  registers.regs[0] = WordOf(info.Env(), info[1]);
#endif
}

}  // namespace

SignalWindow::SignalWindow(sigjmp_buf* escape) : receiver_(OwnReceiver()) {
  if (!receiver_) return;
  receiver_->queue->attended = true;
  do {
    receiver_->in_window = false;
    RunOwnAndQueued(*receiver_);
    threw_ = Threw(*receiver_);
    receiver_->escape = escape;
    receiver_->in_window = !threw_;
  } while (!threw_ && receiver_->missed && receiver_->running_handlers == 0);
}

void SignalWindow::Close() {
  if (!receiver_) return;
  receiver_->in_window = false;
  RunOwnAndQueued(*receiver_);
}

void NoteRawClone() {
  libc_knows_tid = false;
}

void ExportSignals(Napi::Object exports) {
  SignalQueue::Prepare();
  own_stack = FindStack(exports.Env());
  Export(exports, "receiveSignals", JsReceiveSignals);
  Export(exports, "sigaction", JsSigaction);
  Export(exports, "awaitSignals", JsAwaitSignals);
  Export(exports, "runQueuedHandlers", JsRunQueuedHandlers);
  Export(exports, "setReturnValue", JsSetReturnValue);
  exports["signalEntry"] = Napi::BigInt::New(exports.Env(), uint64_t(reinterpret_cast<uintptr_t>(OnSignal)));
  exports["firstRealTimeSignal"] = SIGRTMIN;
}

}  // namespace ktest
