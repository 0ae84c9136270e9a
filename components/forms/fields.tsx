'use client'

import { type ComponentProps, type ReactNode, use, useId } from 'react'
import { Select } from '@/components/ui/select'
import { FormState } from './form'

export interface FieldProps {
  /** The field's path in the domain's input, such as `rate_limit.requests`. */
  name: string
  label: string
  hint?: ReactNode
  optional?: boolean
}

interface FieldWiring {
  wrapper: { 'data-field': string; 'data-invalid': true | undefined }
  control: { id: string; name: string; 'aria-invalid': true | undefined; 'aria-describedby': string }
  notes: ReactNode
}

/** Ties a control to its hint and to the error that the form holds for it. */
export function useField(name: string, hint: ReactNode): FieldWiring {
  const id = useId()
  const error = use(FormState).errors[name]
  const isInvalid = error === undefined ? undefined : true
  return {
    wrapper: { 'data-field': name, 'data-invalid': isInvalid },
    control: { id, name, 'aria-invalid': isInvalid, 'aria-describedby': `${id}-notes` },
    notes: (
      <div id={`${id}-notes`} className="mt-1.5 grid grid-cols-1 gap-1 text-[0.8125rem] leading-snug empty:hidden">
        {error && <p className="font-medium text-danger">{error}</p>}
        {hint && <p className="text-muted">{hint}</p>}
      </div>
    ),
  }
}

function Field({
  name,
  label,
  hint,
  optional,
  children,
}: FieldProps & { children: (control: FieldWiring['control']) => ReactNode }): ReactNode {
  const { wrapper, control, notes } = useField(name, hint)
  return (
    <div {...wrapper} className="min-w-0">
      <div className="mb-1.5 flex items-baseline gap-2">
        <label htmlFor={control.id} className="font-medium">
          {label}
        </label>
        {optional && <span className="text-xs text-muted">Optional</span>}
      </div>
      {children(control)}
      {notes}
    </div>
  )
}

type TypedProps = FieldProps & { /** For paths, hosts and the like. */ mono?: boolean }

const CODE_INPUT = { className: 'control font-mono sm:text-[0.8125rem]', spellCheck: false, autoCapitalize: 'none' }

export function TextField({
  name,
  label,
  hint,
  optional,
  mono,
  ...input
}: TypedProps & ComponentProps<'input'>): ReactNode {
  return (
    <Field {...{ name, label, hint, optional }}>
      {(control) => <input className="control" autoComplete="off" {...(mono && CODE_INPUT)} {...input} {...control} />}
    </Field>
  )
}

export function TextAreaField({
  name,
  label,
  hint,
  optional,
  mono,
  ...input
}: TypedProps & ComponentProps<'textarea'>): ReactNode {
  return (
    <Field {...{ name, label, hint, optional }}>
      {(control) => (
        <textarea rows={3} className="control leading-relaxed" {...(mono && CODE_INPUT)} {...input} {...control} />
      )}
    </Field>
  )
}

export function SelectField({
  name,
  label,
  hint,
  optional,
  ...select
}: FieldProps & ComponentProps<typeof Select>): ReactNode {
  return <Field {...{ name, label, hint, optional }}>{(control) => <Select {...select} {...control} />}</Field>
}

/** Fields side by side, or one under the other on a phone. */
export function FieldRow({ children }: { children: ReactNode }): ReactNode {
  return (
    <div className="grid grid-cols-1 gap-x-4 gap-y-5 sm:auto-cols-fr sm:grid-flow-col sm:grid-cols-none">
      {children}
    </div>
  )
}

/** A select whose option `other` reveals a field for what the list does not hold. */
export function SelectOrOther({ children, ...select }: ComponentProps<typeof SelectField>): ReactNode {
  return (
    <div className="group/other flex min-w-0 flex-col gap-3">
      <SelectField {...select} />
      <div className="hidden group-has-[option[value=other]:checked]/other:block">{children}</div>
    </div>
  )
}
