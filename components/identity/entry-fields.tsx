import type { ReactNode } from 'react'
import { TextField } from '@/components/forms/fields'
import { MIN_PASSWORD_LENGTH } from '@/lib/identity/passwords'

export function NameField({ name }: { name?: string }): ReactNode {
  return <TextField name="name" label="Your name" autoComplete="name" defaultValue={name} />
}

export function EmailField({ hint, email }: { hint?: string; email?: string }): ReactNode {
  return (
    <TextField
      name="email"
      type="email"
      label="E-mail address"
      autoComplete="username"
      hint={hint}
      defaultValue={email}
    />
  )
}

export function LabNameField(): ReactNode {
  return (
    <TextField name="lab_name" label="Lab or company" autoComplete="organization" hint="The name on your licenses." />
  )
}

/** `email` tells a password manager whose password it is, on a form that does not ask. */
export function NewPasswordField({ label = 'Password', email }: { label?: string; email?: string }): ReactNode {
  return (
    <>
      {email && <input hidden readOnly type="email" autoComplete="username" value={email} />}
      <TextField
        name="password"
        type="password"
        label={label}
        autoComplete="new-password"
        hint={`At least ${MIN_PASSWORD_LENGTH} characters.`}
      />
    </>
  )
}

/** Carries values from the page's URL to its action. */
export function HiddenFields(values: { token?: string; next?: string }): ReactNode {
  return Object.entries(values).map(([name, value]) => (
    <input key={name} type="hidden" name={name} value={value ?? ''} />
  ))
}

interface CodeFieldProps {
  name?: string
  label?: string
  /** Chooses a phone's keyboard and the hint. The server takes a recovery code wherever it can. */
  takes?: 'app' | 'recovery' | 'either'
  /** The page has no other field, so this one takes the focus. */
  isAlone?: boolean
}

export function CodeField({ name = 'code', label = 'Code', takes = 'either', isAlone }: CodeFieldProps): ReactNode {
  return (
    <TextField
      mono
      name={name}
      label={label}
      autoComplete="one-time-code"
      autoCorrect="off"
      inputMode={takes === 'app' ? 'numeric' : 'text'}
      hint={takes === 'either' && 'The 6 digits in your authenticator app, or a recovery code.'}
      // oxlint-disable-next-line jsx-a11y/no-autofocus
      autoFocus={isAlone}
    />
  )
}
