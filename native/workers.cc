// Lets Node join its finished worker threads without a turn of the event loop.
#include "fork.h"

namespace ktest {
namespace {

struct Search {
  bool past_idle = false;
  uv_async_t* found = nullptr;
};

// Node hears of a finished worker through the async handle of its task queues, which it has no API for. That
// is the first one it makes after its idle handle.
void Visit(uv_handle_t* handle, void* data) {
  auto& search = *static_cast<Search*>(data);
  if (handle->type == UV_IDLE) search.past_idle = true;
  if (handle->type == UV_ASYNC && search.past_idle && !search.found)
    search.found = reinterpret_cast<uv_async_t*>(handle);
}

void JsReapWorkers(const Napi::CallbackInfo& info) {
  Search search;
  uv_walk(LoopOf(info.Env()), Visit, &search);
  if (search.found) search.found->async_cb(search.found);
}

}  // namespace

void ExportWorkers(Napi::Object exports) {
  Export(exports, "reapWorkers", JsReapWorkers);
}

}  // namespace ktest
