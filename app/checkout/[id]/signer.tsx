import Link from 'next/link'
import type { ReactNode } from 'react'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { Code } from '@/components/ui/code'
import type { SignerChoice } from '@/lib/billing/purchases/signer'
import { bindSignerAction } from '../actions'

/** For an agent that signs its requests, and has no way to link an account. */
export function Signer({ id, signer: { url, licenseId, isBound } }: { id: string; signer: SignerChoice }): ReactNode {
  const { host } = new URL(url)
  return (
    <section className="flex flex-col items-start gap-3 border-t pt-5">
      <h2 className="text-lg">{isBound ? 'The agent can use this license' : 'Let the agent use this license?'}</h2>
      <p className="wrap-anywhere">
        It signs its requests with the keys at <Code>{url}</Code>.
      </p>
      {isBound ? (
        <p className="text-muted">
          To stop that, revoke it under the license’s{' '}
          <Link className="link" href={`/dashboard/licenses/${licenseId}/signing-keys`}>
            signing keys
          </Link>
          .
        </p>
      ) : (
        <>
          <p className="text-muted">An agent that asks to link your account does not need this.</p>
          <ConfirmDialog
            trigger="Let the agent use it"
            title={`Let ${host} use this license?`}
            consequences={[
              'Every request signed with those keys counts as yours, whoever asked for it.',
              'They use up the license’s limits, and you pay any charges for them.',
              'Allow it only if this agent is your own. You can revoke it at any time.',
            ]}
            action={bindSignerAction.bind(null, id)}
            submit="Allow"
            variant="secondary"
            submitVariant="primary"
          />
        </>
      )}
    </section>
  )
}
