#include "channel.h"

#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "addon.h"

namespace ktest {
namespace {

constexpr int kSendPatienceMs = 10'000;

struct Header {
  FrameType type;
  uint32_t length;
};

// A message of one buffer, with room for one descriptor.
struct Envelope : msghdr {
  Envelope(void* data, size_t length) : msghdr{}, buffer{data, length} {
    msg_iov = &buffer;
    msg_iovlen = 1;
    msg_control = control;
    msg_controllen = sizeof control;
  }
  iovec buffer;
  alignas(cmsghdr) char control[CMSG_SPACE(sizeof(int))] = {};
};

ssize_t SendSome(int socket, char* data, size_t length, int fd) {
  if (fd < 0) return send(socket, data, length, MSG_NOSIGNAL);
  Envelope envelope(data, length);
  cmsghdr* rights = CMSG_FIRSTHDR(&envelope);
  rights->cmsg_level = SOL_SOCKET;
  rights->cmsg_type = SCM_RIGHTS;
  rights->cmsg_len = CMSG_LEN(sizeof fd);
  memcpy(CMSG_DATA(rights), &fd, sizeof fd);
  return sendmsg(socket, &envelope, MSG_NOSIGNAL);
}

bool ReceiveAll(int socket, void* data, size_t length, int* fd) {
  for (size_t have = 0; have < length;) {
    Envelope envelope(static_cast<char*>(data) + have, length - have);
    ssize_t count = recvmsg(socket, &envelope, MSG_CMSG_CLOEXEC);
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) return false;
    if (cmsghdr* rights = CMSG_FIRSTHDR(&envelope)) memcpy(fd, CMSG_DATA(rights), sizeof *fd);
    have += count;
  }
  return true;
}

Napi::Value JsSocketPair(const Napi::CallbackInfo& info) {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0)
    return ThrowErrno(info.Env(), "socketpair");
  auto pair = Napi::Array::New(info.Env(), 2);
  pair[0u] = ends[0];
  pair[1u] = ends[1];
  return pair;
}

Napi::Value JsSendFrame(const Napi::CallbackInfo& info) {
  Frame frame{FrameType(IntArgument(info, 1)), BytesOf(info[2]), IntArgument(info, 3)};
  return Napi::Boolean::New(info.Env(), SendFrame(IntArgument(info, 0), frame));
}

Napi::Value JsReceiveFrame(const Napi::CallbackInfo& info) {
  auto frame = ReceiveFrame(IntArgument(info, 0));
  if (!frame) return info.Env().Undefined();
  auto object = Napi::Object::New(info.Env());
  object["text"] = frame->payload;
  object["fd"] = frame->fd;
  return object;
}

}  // namespace

void AppendFrame(std::string& out, FrameType type, std::string_view payload) {
  Header header{type, uint32_t(payload.size())};
  out.append(reinterpret_cast<char*>(&header), sizeof header).append(payload);
}

bool SendFrame(int socket, const Frame& frame) {
  std::string bytes;
  AppendFrame(bytes, frame.type, frame.payload);
  for (size_t sent = 0; sent < bytes.size();) {
    ssize_t count = SendSome(socket, &bytes[sent], bytes.size() - sent, sent == 0 ? frame.fd : -1);
    pollfd writable{socket, POLLOUT, 0};
    if (count >= 0) {
      sent += count;
    } else if (errno != EINTR && (errno != EAGAIN || poll(&writable, 1, kSendPatienceMs) == 0)) {
      return false;
    }
  }
  return true;
}

std::optional<Frame> ReceiveFrame(int socket) {
  Header header;
  int fd = -1;
  if (!ReceiveAll(socket, &header, sizeof header, &fd)) return {};
  Frame frame{header.type, std::string(header.length, '\0'), fd};
  if (!ReceiveAll(socket, frame.payload.data(), header.length, &frame.fd)) return {};
  return frame;
}

void ExportChannel(Napi::Object exports) {
  Export(exports, "socketPair", JsSocketPair);
  Export(exports, "sendFrame", JsSendFrame);
  Export(exports, "receiveFrame", JsReceiveFrame);
}

}  // namespace ktest
