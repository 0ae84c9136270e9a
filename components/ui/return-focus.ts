let places: (HTMLElement | null)[] = []

/** Notes the card and the page too, because a dialog's work often removes the button that opened it. */
export function noteOpener(button: HTMLElement): void {
  places = [button, button.closest('section'), button.closest('main')]
}

/** For `onCloseAutoFocus`. A dialog that leads on to another leaves this to the last of them. */
export function returnFocus(event: Event): void {
  event.preventDefault()
  const place = places.find((one) => one?.isConnected)
  if (!place || document.activeElement?.closest('[role=dialog]')) return
  if (place.tabIndex < 0) {
    place.tabIndex = -1
    place.addEventListener('blur', () => place.removeAttribute('tabindex'), { once: true })
  }
  place.focus({ preventScroll: true })
}
