; What the kernel is told about a medium.

; DEV_STATUS
; In:  A = device, B = logical unit, or 0 for the device itself
; Out: A = MEDIUM_ABSENT, MEDIUM_UNCHANGED or MEDIUM_CHANGED
device_status:
        call find_work
        ld c,b
        inc b
        djnz .unit
        inc c
        call select_unit
        call nc,measure
        sbc a,a
        inc a
        ret
.unit:  call select_unit
        ld a,MEDIUM_ABSENT
        ret c
        call notice_fardos
; In: w_device, and HL as inspect_kernel takes it. Out: as DEV_STATUS
unit_status:
        call obey_swap_keys
        call inspect_kernel
        call device_bit
        and (iy+w_unsure)
        ld a,STATUS_UNSURE
        jr nz,.ask
        ; No change may come in while the kernel works on its buffers. It asked when its call began,
        ; unless it had just used the drive.
        bit K_MID_CALL,(iy+w_kernel)
        jr nz,.unchanged
        xor a
.ask:   bit K_IN_ROOT,(iy+w_kernel)
        jr z,.flagged
        or STATUS_IN_ROOT
.flagged:
        bit K_FARDOS,(iy+w_kernel)
        jr z,.send
        or STATUS_HEEDS_ID
.send:
        call ask_status
        jr nz,.unanswered
        call end_guess

        ld a,(iy+r_payload)
        or a
        ret z
        cp MEDIUM_EDITED
        jr z,.edited
        ; A server that does not know STATUS_UNSURE may have said "changed" in a reply that was lost.
        dec a
        ld b,a
        ld a,(iy+w_status_flags)
        and STATUS_UNSURE
        or b
        jr nz,.changed
.settled:
        call be_sure
.unchanged:
        ld a,MEDIUM_UNCHANGED
        ret
.changed:
        call be_sure
        ld a,MEDIUM_CHANGED
        ret

.edited:
        bit K_KNOWN,(iy+w_kernel)
        jr z,.changed
        bit K_MID_CALL,(iy+w_kernel)
        jr nz,.unchanged                ; we stay unsure, and so are told again
        call empty_buffers
        jr .settled

        ; After "absent", Retry would run the command in the root directory. With empty buffers it
        ; is a transfer that fails instead, and that can be tried again.
.unanswered:
        cp RESULT_NO_DEVICE
        jr z,.absent
        bit K_KNOWN,(iy+w_kernel)
        jr z,.absent
        call device_bit
        or (iy+w_guessed)
        ld (iy+w_guessed),a
        bit K_MID_CALL,(iy+w_kernel)
        call z,empty_buffers
        bit F_HOLDING,(iy+w_flags)
        ld a,TRANSFER_HOLD
        call z,hold_off
        set K_SHORT_HOLD,(iy+w_kernel)
        jr .unchanged
.absent:
        call end_guess
        ld a,MEDIUM_ABSENT
        ret

; In: DE and HL as the kernel left them for DEV_STATUS. Out: K_FARDOS in w_kernel. Changes AF.
notice_fardos:
        res K_FARDOS,(iy+w_kernel)
        ld a,high FARDOS_MARK
        cp d
        ret nz
        cp h
        ret nz
        ld a,low FARDOS_MARK
        cp e
        ret nz
        cp l
        ret nz
        set K_FARDOS,(iy+w_kernel)
        ret

; Retry repeats a transfer without DEV_STATUS. If "unchanged" was a guess, the server must bear it
; out first, or the kernel could work on another volume with what it knows of the last.
; In:  w_device
; Out: carry set if there must be no transfer. Changes AF, IX, and the other bank.
confirm_guess:
        push hl
        call device_bit
        pop hl
        and (iy+w_guessed)
        ret z
        push hl
        push de
        push bc
        ld a,STATUS_UNSURE
        call ask_status
        scf
        jr nz,.done
        ld a,(iy+r_payload)
        cp MEDIUM_EDITED
        scf
        call z,end_guess
.done:  pop bc
        pop de
        pop hl
        ret

; The device stays unsure until be_sure, so the server repeats what the kernel has not had.
; In: A = STATUS_ flags. Out: as exchange
ask_status:
        ld (iy+w_status_flags),a
        call be_unsure
        ld a,OP_STATUS
        jp exchange

; Changes AF, HL.
be_unsure:
        call device_bit
        or (iy+w_unsure)
        ld (iy+w_unsure),a
        ret

; Out: carry clear. Changes A, HL.
end_guess:
        call device_bit
        cpl
        and (iy+w_guessed)
        ld (iy+w_guessed),a
        ret

; Changes AF, HL.
be_sure:
        call device_bit
        cpl
        and (iy+w_unsure)
        ld (iy+w_unsure),a
        ret

; Out: A = w_device's bit in w_unsure and w_guessed. Changes HL.
device_bit:
        ld h,high bit_masks
        ld l,(iy+w_device)
        ld a,(hl)
        ret

; A transfer has failed, so the next may be the user's Retry. Changes F.
end_short_hold:
        bit K_SHORT_HOLD,(iy+w_kernel)
        ret z
        res K_SHORT_HOLD,(iy+w_kernel)
        res F_HOLDING,(iy+w_flags)
        ret
