import type { ReactNode } from 'react'
import { Form, SubmitButton } from '@/components/forms/form'
import { HiddenFields } from '@/components/identity/entry-fields'
import { oidcAction } from './actions'

export function OidcButton({ provider, next }: { provider: string; next?: string }): ReactNode {
  return (
    <Form action={oidcAction}>
      <HiddenFields next={next} />
      <SubmitButton variant="secondary">Continue with {provider}</SubmitButton>
    </Form>
  )
}

export function OtherWays({ children }: { children: ReactNode }): ReactNode {
  return (
    <div className="flex flex-col gap-2.5">
      <p className="mb-1.5 flex items-center gap-3 text-xs text-muted before:flex-1 before:border-t after:flex-1 after:border-t">
        or
      </p>
      {children}
    </div>
  )
}
