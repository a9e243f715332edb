#include <linux/ioctl.h>
#include <linux/types.h>

#define WIDGET_NAME "widget"
#define WIDGET_ALL 0xffffffffffffffffULL
#ifdef __aarch64__
#define WIDGET_PORTS 2
#else
#define WIDGET_PORTS 1
#endif

enum widget_mode { WIDGET_OFF, WIDGET_ON = 4 };

struct widget_range {
	__s16 low, high;
};

struct widget {
	__u8 ready : 1, level : 3;
	char name[7];
	struct widget_range ranges[2];
	union {
		__u64 cookie;
		void *pointer;
	};
	__u32 data[];
};

#define WIDGET_GET _IOR('w', 1, struct widget)
#define WIDGET_READ(len) _IOC(_IOC_READ, 'w', 2, len)
