{
  "targets": [
    {
      "target_name": "ktest",
      "sources": [
        "native/addon.cc",
        "native/channel.cc",
        "native/compact_heap.cc",
        "native/descendants.cc",
        "native/dontfork.cc",
        "native/filters.cc",
        "native/fork.cc",
        "native/forker.cc",
        "native/grace.cc",
        "native/helper_threads.cc",
        "native/huge_code.cc",
        "native/journal.cc",
        "native/kcov.cc",
        "native/libc.cc",
        "native/memory.cc",
        "native/namespaces.cc",
        "native/own_work.cc",
        "native/patch.cc",
        "native/pending.cc",
        "native/probes.cc",
        "native/process.cc",
        "native/sequence.cc",
        "native/signal_queue.cc",
        "native/signals.cc",
        "native/supervisor.cc",
        "native/syscall.cc",
        "native/wakeups.cc",
        "native/workers.cc"
      ],
      "include_dirs": ["<!(node -p \"require('node-addon-api').include_dir\")"],
      "libraries": ["-ldl"],
      "defines": ["NAPI_VERSION=8", "NAPI_DISABLE_CPP_EXCEPTIONS"],
      "cflags_cc": ["-O2", "-Wall", "-Wextra", "-fvisibility=hidden"],
      # Binding at load keeps the dynamic linker's work out of every fork.
      "ldflags": ["-Wl,-z,now", "-Wl,--as-needed", "-s"]
    }
  ]
}
