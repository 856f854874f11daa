; The work area in page 3. IY points to it throughout the driver.

        layout 0
w_flags:        ds 1
w_unsure:       ds 1            ; bit n: a change of device n may have gone unreported
w_guessed:      ds 1            ; bit n: the kernel was told "unchanged" while the server was away
w_kernel:       ds 1
w_link:         ds 5            ; the link's own
w_link_spare:                   ; also its own, but only during an exchange
w_hold_until:   ds 2            ; JIFFY
w_needs:        ds 1            ; DEVICE_ bits
w_extended:     ds 1            ; 7Fh if the server takes those, and escaped requests; with CAN_TIGHTEN, packed ones

; As the server's welcome has them.
w_devices:      ds 1
w_seat:         ds 2
w_tag:          ds 2
WELCOME_KEPT    equ $-w_devices

w_call:         ds 1
w_turn:         ds 1
w_op:           ds 1
w_buffer:       ds 2            ; the caller's

; The payload of a request.
w_room:                         ; of a direct call: the size of w_buffer
w_device:       ds 1
w_status_flags:
w_count:        ds 1
w_slot:                         ; of DEV_STATUS: ours
w_request:                      ; of a direct call: its payload, of w_count bytes, is there instead
w_sector:       ds 4
w_drives:                       ; of DEV_STATUS: bit n is set if drive n+1 is on w_device
w_wanted:       ds MAX_BLOCKS/8 ; a bit for each block that has not got through yet

w_stack:        ds 2            ; SP for give_up
w_patience:     ds 2            ; polls left, at 61 cycles each
w_tries:        ds 1            ; attempts that may still end in silence
w_rounds:       ds 1            ; attempts that may still end in damage
w_frames:       ds 1            ; frames that this reply may still have

; A reply frame's header, after its mark.
r_turn:         ds 1
r_kind:         ds 1
r_argument:     ds 1
r_length:       ds 2
r_crc:          ds 2
                assert $-r_turn == REPLY_HEADER_SIZE-1

r_payload:      ds MAX_BLOCKS/8 ; of a result, other than a name
PAYLOAD_ROOM    equ $-r_payload
                assert PAYLOAD_ROOM >= CHALLENGE_SIZE
WORK_SIZE:
                ; Nextor 2.1.1 and 2.1.2 lose their way in the FAT with some layouts of page 3.
                ; This size gives one of them; docs/dev/conformance.md lists their faults.
                assert WORK_SIZE != 60

; Only a guest has these. It has this bit of w_needs set.
GUEST_BIT       equ 4
                assert DEVICE_VOLUME == 1<<GUEST_BIT
g_first:        ds 1            ; its first drive, 0 for A:
g_drives:       ds 1
GUEST_WORK_SIZE:
        endlayout

; Bits of w_flags
F_SESSION       equ 0           ; the server has welcomed us
F_FLUSH         equ 1           ; the server may be waiting for the rest of a request
F_NUMBERED      equ 2           ; this call has its number in w_call
F_SEND_BLOCKS   equ 3           ; the next attempt sends the blocks in w_wanted
F_GREETING      equ 4           ; the reply in progress is to a greeting
F_HOLDING       equ 5           ; no server was found, and up to w_hold_until none is looked for
F_ANSWERED      equ 6           ; the server has answered this call
F_CLOSING       equ 7           ; the server takes closed requests

; Bits of w_kernel
K_HAS_BUFFERS   equ 0           ; it has handed DEV_RW a buffer like Nextor's
K_KNOWN         equ 1           ; its buffers and w_device's drives have been found
K_IN_ROOT       equ 2           ; all of those drives are in their root directory
K_MID_CALL      equ 3           ; it is in the middle of its work on a buffer
K_SHORT_HOLD    equ 4           ; F_HOLDING ends with the first transfer that fails
K_FARDOS        equ 5           ; it is FarDOS, which heeds the volume's ID
K_HEARD         equ 6           ; a frame has come that answers no request of ours
K_TURBO_R       equ 7           ; it runs on a turbo R

; For the high byte of w_patience
PATIENCE_FULL   equ 0           ; 1.1 s
PATIENCE_BOOT   equ 80          ; 0.35 s, so that a missing server holds up the boot only briefly
