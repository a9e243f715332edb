// Frames on a Unix socket: a type, a length, the payload, and at most one descriptor.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace ktest {

// Mirrored by FrameType in src/shared/addon.ts.
enum class FrameType : uint32_t {
  kMessage,
  kRun,
  kRunLast,
  kKill,
  kSync,
  kOutput,
  kRecord,
  kSnapshot,
  kState,
  kDone
};

struct Frame {
  FrameType type;
  std::string payload;
  int fd = -1;
};

void AppendFrame(std::string& out, FrameType type, std::string_view payload);

// False when the peer is gone, or has not read for ten seconds.
bool SendFrame(int socket, const Frame& frame);

// Blocks. Empty when the peer is gone.
std::optional<Frame> ReceiveFrame(int socket);

}  // namespace ktest
