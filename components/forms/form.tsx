'use client'

import { LoaderCircle } from 'lucide-react'
import { unstable_rethrow, useRouter } from 'next/navigation'
import {
  createContext,
  type ReactNode,
  type SyntheticEvent,
  use,
  useEffect,
  useRef,
  useState,
  useTransition,
} from 'react'
import { announce } from '@/components/ui/announcements'
import { Button, type ButtonLook } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { CloseDialog } from '@/components/ui/dialog'
import { useIsHydrated } from '@/components/ui/use-is-hydrated'
import { FORM_TOO_LARGE, MAX_FORM_BYTES } from '@/lib/platform/form-limit'
import { type PlacedErrors, placeErrors } from './place-errors'
import type { FormAction, FormResult } from './result'

const NO_ERRORS: PlacedErrors = { byField: {}, general: [] }
const NO_ANSWER = 'The server did not answer. Check your connection and try again; if that fails, reload the page.'

export const FormState = createContext({ errors: NO_ERRORS.byField, isPending: false })

export interface FormProps {
  action: FormAction
  /** The submit button's text. Without it, place a `<SubmitButton>` yourself. */
  submit?: string
  submitVariant?: ButtonLook['variant']
  /** Beside the submit button. */
  secondary?: ReactNode
  resetOnSuccess?: boolean
  children?: ReactNode
}

export async function callAction(action: FormAction, data: FormData): Promise<FormResult> {
  try {
    const result = await action(data)
    if (result.ok && result.leaveFor) window.location.assign(result.leaveFor)
    return result
  } catch (error) {
    unstable_rethrow(error)
    // Only now, since an action may have a better word for it beside the field.
    if (bytesOf(data) > MAX_FORM_BYTES) return { ok: false, message: FORM_TOO_LARGE, fields: {} }
    return { ok: false, message: NO_ANSWER, fields: {} }
  }
}

/** As it is sent: with CRLF for line ends, and a boundary and a header before each field. */
function bytesOf(data: FormData): number {
  const sent = [...data].flatMap(([name, value]) => [
    name,
    typeof value === 'string' ? value.replaceAll('\n', '\r\n') : value,
  ])
  return new Blob(sent).size + 50 * sent.length + 1000
}

/** Submits from `onSubmit`, because React empties a form that is submitted through its `action` attribute. */
export function Form({ action, submit, submitVariant, secondary, resetOnSuccess, children }: FormProps): ReactNode {
  const router = useRouter()
  const closeDialog = use(CloseDialog)
  const element = useRef<HTMLFormElement>(null)
  const [errors, setErrors] = useState(NO_ERRORS)
  const [view, setView] = useState<ReactNode>(null)
  const [isPending, startTransition] = useTransition()

  useEffect(() => {
    if (errors !== NO_ERRORS && element.current) focusFirstError(element.current)
  }, [errors])

  function onSubmit(event: SyntheticEvent<HTMLFormElement, SubmitEvent>): void {
    event.preventDefault()
    // React passes a dialog's events on to the form that holds its trigger.
    event.stopPropagation()
    if (isPending) return
    const form = event.currentTarget
    const data = new FormData(form, event.nativeEvent.submitter)
    startTransition(async () => {
      const result = await callAction(action, data)
      setView(result.ok ? result.view : null)
      setErrors(result.ok ? NO_ERRORS : placeErrors(result, fieldNamesOf(form), data))
      if (!result.ok || result.leaveFor) return
      if (resetOnSuccess) form.reset()
      if (!result.view) closeDialog?.()
      announce(result)
      const { goTo } = result
      if (!goTo) return
      startTransition(() => {
        router.push(goTo)
        router.refresh()
      })
    })
  }

  return (
    <form ref={element} method="post" noValidate onSubmit={onSubmit} className="flex min-w-0 flex-col gap-5">
      <FormState value={{ errors: errors.byField, isPending }}>
        {errors.general.length > 0 && (
          <div role="alert" tabIndex={-1} data-form-error className="rounded-lg outline-none">
            <Callout tone="danger">{errors.general.join(' ')}</Callout>
          </div>
        )}
        {children}
        {submit && (
          <div className={`flex flex-wrap items-center gap-2 ${closeDialog ? 'justify-end' : ''}`}>
            {closeDialog && <Button onClick={closeDialog}>Cancel</Button>}
            <SubmitButton variant={submitVariant}>{submit}</SubmitButton>
            {secondary}
          </div>
        )}
      </FormState>
      <div aria-live="polite" className="empty:hidden">
        {view}
      </div>
    </form>
  )
}

interface SubmitButtonProps extends ButtonLook {
  /** Sent with the form, to tell two buttons apart. */
  name?: string
  value?: string
  className?: string
  children: ReactNode
}

/** Disabled until the page's script runs, which also stops Enter from submitting without it. */
export function SubmitButton({ variant = 'primary', children, ...props }: SubmitButtonProps): ReactNode {
  const { isPending } = use(FormState)
  return (
    <Button type="submit" variant={variant} disabled={!useIsHydrated()} aria-disabled={isPending} {...props}>
      {isPending && <LoaderCircle className="animate-spin" />}
      {children}
    </Button>
  )
}

function fieldNamesOf(form: HTMLFormElement): string[] {
  return Array.from(form.querySelectorAll('[data-field]'), (field) => field.getAttribute('data-field') ?? '')
}

function focusFirstError(form: HTMLFormElement): void {
  for (const details of form.querySelectorAll<HTMLDetailsElement>('details:has([data-invalid])')) details.open = true
  const first = form.querySelector<HTMLElement>('[data-form-error], [data-invalid] :is(input, select, textarea)')
  first?.focus({ preventScroll: true })
  first?.scrollIntoView({ block: 'center' })
}
