; The FarDrive driver for Nextor: one core, and the link that chosen_link.asm includes.
; The build writes that file and packing.inc, and defines the VERSION_ numbers and the constants of the wire protocol.
;
; Each link provides:
;   link_claim, link_release   around one exchange, with interrupts off
;   link_open, link_close      reach the server, and let go of it
;   link_start, link_put, link_finish   send BC bytes, one at a time
;   send_bytes                 link_put for a run of bytes, which also go into the CRC
;   send_block                 send_frame for a block, which it may pack
;   link_detect, link_name     whether its hardware is there, and HL = what that is called
;   SEARCHES                   whether link_open tries another place each time
;   COST_ and ABILITIES        what the server is told about it
; and what receive_stream.asm or receive_burst.asm asks for.
; Any of them may jump to give_up.

        include <bios.inc>
        include <nextor.inc>
        include <dos.inc>
        include "work.inc"
        include "macros.inc"
        include "packing.inc"

        org 4000h
        include "plain_header.asm"
        AT DRV_SIGN

        include "entries.asm"
        include "boot.asm"
        include "devices.asm"
        include "status.asm"
        include "swap_keys.asm"
        include "buffers.asm"
        include "direct.asm"
        include "guest_boot.asm"
        include "guest.asm"
        include "cpu.asm"
        include "slots.asm"
        include "exchange.asm"
        include "greeting.asm"
        include "speck.asm"
        include "send.asm"
        include "reply.asm"

        include "chosen_link.asm"
        include "settings.asm"
        include "tables.asm"

        assert $ <= CHGBNK, "the driver does not fit in its bank"
