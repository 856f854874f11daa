//! Every number of the wire protocol. The Z80 source gets them from [`CONSTANTS`].

macro_rules! constants {
    ($($(#[$doc:meta])* $name:ident: $type:ty = $value:expr;)*) => {
        $($(#[$doc])* pub const $name: $type = $value;)*
        /// The constants of this module by name.
        pub const CONSTANTS: &[(&str, i64)] = &[$((stringify!($name), $name as i64)),*];
    };
}

constants! {
    VERSION: u8 = 1;
    BLOCK_SIZE: usize = 512;
    MAX_BLOCKS: usize = 64;
    MAX_DEVICES: usize = 7;
    /// The longest payload of a request other than a block.
    MAX_PAYLOAD: usize = 128;
    MACHINE_NAME_SIZE: usize = 16;
    DEVICE_NAME_SIZE: usize = 64;
    KEY_SIZE: usize = 16;
    /// Of a challenge, and of its proof.
    CHALLENGE_SIZE: usize = 8;
    CRC_POLYNOMIAL: u16 = 0x1021;

    /// Means nothing between frames. On a serial line only its start bit is low.
    IDLE: u8 = 0xFF;
    /// This many idle bytes end any request that was cut short.
    FLUSH_LENGTH: usize = BLOCK_SIZE + 10;

    REQUEST_MARK: u8 = 0xA5;
    /// In place of that, for a request in which no modem can find a command.
    ESCAPED_MARK: u8 = 0xA6;
    /// In such a request: the next byte has had `ESCAPE_FLIP` flipped.
    ESCAPE_BYTE: u8 = 0x7D;
    ESCAPE_FLIP: u8 = 0x10;
    REQUEST_HEADER_SIZE: usize = 8;
    OP_HELLO: u8 = 1;
    OP_READ: u8 = 2;
    OP_WRITE: u8 = 3;
    OP_BLOCK: u8 = 4;
    OP_STATUS: u8 = 5;
    OP_MEASURE: u8 = 6;
    OP_NAME: u8 = 7;
    OP_GOODBYE: u8 = 8;
    OP_PROVE: u8 = 9;
    OP_DESCRIBE: u8 = 10;
    OP_INSERT: u8 = 11;
    OP_CLOCK: u8 = 12;
    OP_CONSOLE: u8 = 13;
    OP_MOUNT: u8 = 14;
    OP_TEST: u8 = 15;
    OP_BROWSE: u8 = 16;
    OP_CHOOSE: u8 = 17;
    OP_JOINED: u8 = 18;
    /// As `OP_BLOCK`. An `ALPHABET_` value stands in place of the length, and `IDLE` ends the payload.
    OP_PACKED: u8 = 19;
    OP_COPY: u8 = 20;
    LAST_OP: u8 = 0x3F;
    /// Added to the operation of a request that has `REQUEST_END` after its CRC.
    OP_CLOSED: u8 = 0x40;
    /// Its two bytes differ, so they cannot be found one place early or late.
    REQUEST_END: u16 = 0xC33C;

    /// The letters that a packed request has pairs of.
    ALPHABET_NONE: u8 = 0;
    ALPHABET_SMALL: u8 = 1;
    ALPHABET_CAPITALS: u8 = 2;
    /// The code of the first pair.
    PACKED_PAIR: u8 = 0x80;
    /// Next is a byte without its top bit; or from 80h on, `PACKED_RUN_BIAS` more than a count of repeats.
    PACKED_ESCAPE: u8 = 0xFE;
    PACKED_RUN_BIAS: u8 = 0x7E;

    REPLY_MARK: u8 = 0x5A;
    BODY_MARK: u8 = 0x55;
    REPLY_HEADER_SIZE: usize = 8;
    KIND_RESULT: u8 = 0;
    KIND_RAW: u8 = 1;
    KIND_FILL: u8 = 2;
    KIND_STREAMED: u8 = 3;
    KIND_STAGED: u8 = 4;
    KIND_DENSE: u8 = 5;
    KIND_TABLED: u8 = 6;
    /// In place of an offset's low byte in a dense block: a pause, or the end.
    DENSE_PAUSE: u8 = 5;
    /// Added to the kind of a packed block that copies from earlier blocks.
    KIND_LINKED: u8 = 0x80;
    /// Added to the kind of a frame that repeats its kind, as sent, after its payload.
    KIND_CLOSED: u8 = 0x40;
    /// Added as well where the closing byte would otherwise equal the payload's last.
    KIND_VARIED: u8 = 0x20;
    /// Stands for 0 as the length of a closed frame, which then needs no closing byte.
    LENGTH_NONE: u16 = 0x4000;

    /// The seat of a greeting that only asks how many devices there are.
    SEAT_NONE: u16 = 0xFFFF;
    CAN_FILL: u8 = 0x01;
    CAN_STREAM: u8 = 0x02;
    CAN_STAGE: u8 = 0x04;
    /// The ROM has a key.
    CAN_PROVE: u8 = 0x08;
    /// The driver takes `MEDIUM_EDITED`, and keeps the kernel in its directory through it.
    CAN_KEEP: u8 = 0x10;
    /// The client takes closed frames, and sends them once its welcome has come in one.
    CAN_CLOSE: u8 = 0x20;
    /// The client takes a welcome with a seventh byte. With it come escaped requests, the `DEVICE_`
    /// bits, `OP_MOUNT` and `OP_TEST`.
    CAN_EXTEND: u8 = 0x40;
    /// With `CAN_STREAM` the client takes dense blocks, and with `CAN_STAGE` tabled ones. In the
    /// welcome's seventh byte, the server takes `OP_PACKED`.
    CAN_TIGHTEN: u8 = 0x80;
    /// A slack of this value: the link keeps every byte until the MSX asks for it.
    SLACK_UNLIMITED: u16 = 0xFFFF;

    RESULT_OK: u8 = 0;
    RESULT_NO_SESSION: u8 = 1;
    RESULT_MISSING: u8 = 2;
    RESULT_UNSUPPORTED: u8 = 3;
    RESULT_DENIED: u8 = 4;
    RESULT_CHALLENGE: u8 = 5;
    // The rest are MSX-DOS error codes, which the driver passes on.
    RESULT_NO_DEVICE: u8 = 0xB5;
    RESULT_WRITE_PROTECTED: u8 = 0xF8;
    RESULT_NO_SECTOR: u8 = 0xF9;
    RESULT_NOT_READY: u8 = 0xFC;
    RESULT_READ_FAILED: u8 = 0xFD;
    RESULT_WRITE_FAILED: u8 = 0xFE;

    DEVICE_NUMBER: u8 = 0x0F;
    /// Added to a device's number by a driver that knows no partitions. Sector 0 is then a volume's.
    DEVICE_VOLUME: u8 = 0x10;
    /// Added where the kernel takes only FAT12.
    DEVICE_FAT12: u8 = 0x20;
    /// Added where the kernel is MSX-DOS 1.
    DEVICE_DOS_1: u8 = 0x40;
    /// Of the answer to `OP_MOUNT`: a drive parameter block, from its media byte on.
    PARAMETERS_SIZE: usize = 18;
    /// The most that MSX-DOS 1 is given room for.
    DOS_1_FAT_SECTORS: u16 = 3;

    MEDIUM_ABSENT: u8 = 0;
    MEDIUM_UNCHANGED: u8 = 1;
    MEDIUM_CHANGED: u8 = 2;
    /// The volume is the same, but some of its sectors may be different.
    MEDIUM_EDITED: u8 = 3;
    /// The kernel may not have had the last answer about this device.
    STATUS_UNSURE: u8 = 0x01;
    /// Every drive on this device is in its root directory.
    STATUS_IN_ROOT: u8 = 0x02;
    /// The kernel refuses its open files once the volume has another ID.
    STATUS_HEEDS_ID: u8 = 0x04;

    /// The payload of a goodbye in the middle of a command.
    GOODBYE_CUT_SHORT: u8 = 1;

    ABOUT_MACHINE: u8 = 0;
    ABOUT_DEVICE: u8 = 1;
    ABOUT_DISK: u8 = 2;
    /// Has an empty text. A server that knows it takes the agent's flags.
    ABOUT_AGENT: u8 = 3;

    /// A device that is no drive. It holds `TEST_BLOCKS` of noise, and takes only those back.
    TEST_DEVICE: u8 = 8;
    TEST_BLOCKS: usize = 16;
    /// The steps of `OP_TEST`.
    TEST_BEGIN: u8 = 0;
    TEST_TRIPS_DONE: u8 = 1;
    TEST_READ_DONE: u8 = 2;
    TEST_WRITE_DONE: u8 = 3;
    TEST_LINE: u8 = 4;
    TEST_TRIPS: usize = 40;
    /// A step's time is in this many parts of a second, or 0 if the MSX has no clock chip.
    TEST_HERTZ: u16 = 300;
    KERNEL_DOS_1: u8 = 0;
    KERNEL_DOS_2: u8 = 1;
    KERNEL_NEXTOR: u8 = 2;
    KERNEL_FARDOS: u8 = 3;

    /// The steps of `OP_BROWSE`. The first two begin one of FAR's commands, and the third goes on.
    BROWSE_FACTS: u8 = 0;
    BROWSE_WORDS: u8 = 1;
    BROWSE_NEXT: u8 = 2;
    /// These name a directory, and then ask for the long name of a file in it.
    BROWSE_DIRECTORY: u8 = 3;
    BROWSE_NAME: u8 = 4;
    VERB_FIND: u8 = 0;
    VERB_START: u8 = 1;
    VERB_MENU: u8 = 2;
    /// What FAR is told to do.
    DO_END: u8 = 0;
    DO_PRINT: u8 = 1;
    DO_DRAW: u8 = 2;
    DO_READ_KEY: u8 = 3;
    DO_READ_ITEM: u8 = 4;
    DO_CHANGE_DIRECTORY: u8 = 5;
    DO_TYPE: u8 = 6;
    DO_RESTART: u8 = 7;
    /// Of such an order, with its first byte.
    LONGEST_ORDER: usize = 250;
    /// What the BIOS's key buffer holds.
    MOST_TYPED: usize = 39;

    /// The agent passes on what is printed.
    AGENT_RUNNING: u8 = 0;
    /// It holds the machine at its prompt, and asks again after `AGENT_PAUSE` interrupts.
    AGENT_WAITING: u8 = 1;
    /// It asks again once its keys have been read.
    AGENT_TYPING: u8 = 2;
    /// It goes on running, and types "A" after `AGENT_PAUSE` interrupts.
    AGENT_ABORTING: u8 = 3;
    /// As running, but it also reports after `AGENT_PAUSE` interrupts in which nothing was printed.
    AGENT_LISTENING: u8 = 4;
    /// Orders, which leave the mode as it is. The last two have an address, in RAM or video memory.
    AGENT_RESTART: u8 = 5;
    AGENT_PEEK: u8 = 6;
    AGENT_PEEK_VIDEO: u8 = 7;
    /// The bits of a report that hold its mode. The rest are flags.
    AGENT_MODE: u8 = 0x0F;
    /// In place of output, the report has the bytes that were asked for.
    AGENT_SHOWN: u8 = 0x10;
    /// Its last character is the "?" of a kernel that asks about a disk error.
    AGENT_IN_ERROR: u8 = 0x20;
    /// Nothing is being printed, and the key buffer is empty.
    AGENT_IDLE: u8 = 0x40;
    /// This agent has these flags, can listen, and takes orders.
    AGENT_LIVELY: u8 = 0x80;
    /// The most output in one report, and the size of a peek.
    AGENT_OUTPUT: usize = 20;
    AGENT_PAUSE: u8 = 6;
    /// The most keys in one reply.
    AGENT_KEYS: usize = 8;
    /// Stands before and after the agent's prompt. The screen ignores it.
    AGENT_MARK: u8 = 0x06;
}
