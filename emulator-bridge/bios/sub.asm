; The sub ROM: the screen and clock entries of an MSX2. Every other entry just returns, by way of
; address 8, where the emulator sees which it was.

        include <bios.inc>
        include "common.inc"

RST_8           equ 0CFh

        bank 0,4000h,RST_8
        db "CD"
        ds 6
        inc sp
        inc sp
        ret
        ENTRY RDSLT,read_slot
        ENTRY WRSLT,write_slot
        ENTRY CALSLT,call_slot
        ENTRY ENASLT,enable_slot
        ENTRY CALLF,call_far
        ENTRY KEYINT,interrupt
        ENTRY 0089h,draw_character      ; GRPPRT
        ENTRY 00D1h,change_mode         ; CHGMOD
        ENTRY 00D5h,screen_0            ; INITXT
        ENTRY 00D9h,screen_1            ; INIT32
        ENTRY 00DDh,screen_2            ; INIGRP
        ENTRY 00E1h,screen_3            ; INIMLT
        ENTRY 00E5h,set_text_registers  ; SETTXT
        ENTRY 00E9h,set_tile_registers  ; SETT32
        ENTRY 00EDh,set_graphic_registers ; SETGRP
        ENTRY 00F1h,set_multicolour_registers ; SETMLT
        ENTRY 00F5h,clear_sprites       ; CLRSPR
        ENTRY 00F9h,sprite_pattern      ; CALPAT
        ENTRY 00FDh,sprite_attributes   ; CALATR
        ENTRY 0101h,sprite_size         ; GSPSIZ
        ENTRY 0109h,write_vram_far      ; WRTVRM
        ENTRY 010Dh,read_vram_far       ; RDVRM
        ENTRY 0111h,change_colours      ; CHGCLR
        ENTRY 0115h,clear_screen        ; CLS
        ENTRY 012Dh,write_register      ; WRTVDP
        ENTRY 0131h,read_status_at      ; VDPSTA
        ENTRY 013Dh,show_page           ; SETPAG
        ENTRY 0141h,reset_palette       ; INIPLT
        ENTRY 0145h,restore_palette     ; RSTPLT
        ENTRY 0149h,get_colour          ; GETPLT
        ENTRY 014Dh,set_colour          ; SETPLT
        ENTRY 01B5h,change_mode_and_palette ; CHGMDP
        ENTRY REDCLK,read_clock
        ENTRY WRTCLK,write_clock

        org 200h
        include "slots.asm"
        include "vdp.asm"
        include "graphics.asm"
font:   incbin "font.bin"

interrupt:
        ex af,af'
        exx
        push af
        push bc
        push de
        push hl
        push ix
        push iy
        ld ix,KEYINT
        ld iy,(EXPTBL-1)
        exx
        ex af,af'
        call call_slot
        di
        ex af,af'
        exx
        pop iy
        pop ix
        pop hl
        pop de
        pop bc
        pop af
        exx
        ex af,af'
        ei
        ret

; In: C = block * 16 + register. Out: A = its four bits.
read_clock:
        call select_clock
        in a,(RTC_DATA)
        and 0Fh
        ret

; In: C = block * 16 + register, A = value
write_clock:
        push af
        call select_clock
        pop af
        out (RTC_DATA),a
        ret

select_clock:
        push bc
        ld a,13                         ; the mode register holds the block
        out (RTC_SELECT),a
        in a,(RTC_DATA)
        and 0Ch
        ld b,a
        ld a,c
        rrca
        rrca
        rrca
        rrca
        and 3
        or b
        out (RTC_DATA),a
        ld a,c
        and 0Fh
        out (RTC_SELECT),a
        pop bc
        ret
