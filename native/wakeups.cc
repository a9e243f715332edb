#include "wakeups.h"

#include <dlfcn.h>

namespace ktest {
namespace {

// libuv makes no system call for a handle that is already pending. Before 1.45, 1 would mean "being sent".
constexpr int kPending = 2;

uv_prepare_t before_poll;

// The one through which V8's tasks arrive. Its callback is harmless with none queued; others', such as the
// inspector's, are not.
uv_async_t* v8_tasks = nullptr;

void FindV8Tasks(uv_handle_t* handle, void* callback) {
  auto* async = reinterpret_cast<uv_async_t*>(handle);
  if (handle->type == UV_ASYNC && reinterpret_cast<void*>(async->async_cb) == callback) v8_tasks = async;
}

// One wake-up serves every pending handle.
void ReleaseWakeups(uv_prepare_t* handle) {
  uv_prepare_stop(handle);
  uv_async_send(&handle->loop->wq_async);
}

}  // namespace

void HoldWakeups(uv_loop_t* loop) {
  if (loop != uv_default_loop()) return;
  if (!before_poll.loop) {
    uv_prepare_init(loop, &before_poll);
    uv_unref(reinterpret_cast<uv_handle_t*>(&before_poll));
    uv_walk(loop, FindV8Tasks,
            dlsym(RTLD_DEFAULT, "_ZN4node22PerIsolatePlatformData10FlushTasksEP10uv_async_s"));
  }
  if (!v8_tasks) return;
  __sync_bool_compare_and_swap(&v8_tasks->pending, 0, kPending);
  uv_prepare_start(&before_poll, ReleaseWakeups);
}

}  // namespace ktest
