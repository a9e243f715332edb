// What a process has under way, as far as Node does not tell: events, other tasks at work, and rejections.
#include <dlfcn.h>
#include <poll.h>

#include "descendants.h"
#include "fork.h"

namespace ktest {
namespace {

// The handles that wait for something from outside, including those that do not hold the loop open.
Napi::Value JsCountListeners(const Napi::CallbackInfo& info) {
  int count = 0;
  auto visit = [](uv_handle_t* handle, void* count) {
    switch (handle->type) {
      case UV_SIGNAL:
      case UV_UDP:
      case UV_TCP:
      case UV_NAMED_PIPE:
      case UV_TTY:
      case UV_FS_EVENT:
      case UV_POLL:
        *static_cast<int*>(count) += uv_is_active(handle);
        break;
      default:
        break;
    }
  };
  uv_walk(LoopOf(info.Env()), visit, &count);
  return Napi::Number::New(info.Env(), count);
}

// The loop must have turned since the last listener was added.
Napi::Value JsHasEvents(const Napi::CallbackInfo& info) {
  pollfd readable{uv_backend_fd(LoopOf(info.Env())), POLLIN, 0};
  return Napi::Boolean::New(info.Env(), poll(&readable, 1, 0) > 0);
}

Napi::Value JsLookAtOthers(const Napi::CallbackInfo& info) {
  bool borrowed = HoldProc();
  double cpu_seconds = 0;
  bool working = false;
  for (const Activity& each : LookAtDescendants(true)) {
    cpu_seconds += each.cpu_seconds;
    working |= each.runnable;
  }
  if (borrowed) ReleaseProc();
  auto result = Napi::Object::New(info.Env());
  result["cpuSeconds"] = cpu_seconds;
  result["working"] = working;
  return result;
}

// v8::PromiseRejectMessage. The embedders' interface is looked up by name, so that one build serves every
// Node.
struct Rejection {
  napi_value promise;
  enum { kUnhandled, kHandledAfterAll } event;
  napi_value reason;
};

void (*tell_node)(Rejection);
napi_env listener_env;
napi_ref listener;

void OnRejection(Rejection rejection) {
  tell_node(rejection);
  bool unhandled = rejection.event == Rejection::kUnhandled;
  Napi::Env env(listener_env);
  if ((!unhandled && rejection.event != Rejection::kHandledAfterAll) || env.IsExceptionPending()) return;
  Napi::HandleScope scope(env);
  napi_value function, thrown;
  napi_get_reference_value(env, listener, &function);
  napi_value arguments[] = {rejection.promise, Napi::Boolean::New(env, unhandled), rejection.reason};
  // It throws when the stack is full.
  if (napi_call_function(env, env.Undefined(), function, unhandled ? 3 : 2, arguments, nullptr) != napi_ok)
    napi_get_and_clear_last_exception(env, &thrown);
}

template <typename Function>
bool Find(Function*& function, const char* symbol) {
  return (function = reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, symbol)));
}

void JsWatchRejections(const Napi::CallbackInfo& info) {
  void* (*current_isolate)();
  void (*set_callback)(void*, void (*)(Rejection));
  if (!Find(current_isolate, "_ZN2v87Isolate10GetCurrentEv") ||
      !Find(set_callback, "_ZN2v87Isolate24SetPromiseRejectCallbackEPFvNS_20PromiseRejectMessageEE") ||
      !Find(tell_node, "_ZN4node21PromiseRejectCallbackEN2v820PromiseRejectMessageE"))
    return;
  listener_env = info.Env();
  napi_create_reference(info.Env(), info[0], 1, &listener);
  set_callback(current_isolate(), OnRejection);
}

}  // namespace

void ExportPending(Napi::Object exports) {
  Export(exports, "countListeners", JsCountListeners);
  Export(exports, "hasEvents", JsHasEvents);
  Export(exports, "lookAtOthers", JsLookAtOthers);
  Export(exports, "watchRejections", JsWatchRejections);
}

}  // namespace ktest
