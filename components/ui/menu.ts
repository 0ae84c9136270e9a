/** Classes for a drop-down menu and for its items. */
export const MENU = 'z-40 w-54 rounded-lg border bg-surface p-1 shadow-float'
export const MENU_ITEM = 'block cursor-pointer rounded-md px-2.5 py-1.5 outline-none data-highlighted:bg-sunken'
