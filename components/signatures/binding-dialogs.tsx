import { Plus } from 'lucide-react'
import type { ReactNode } from 'react'
import { TextAreaField, TextField } from '@/components/forms/fields'
import { ConfirmDialog, FormDialog } from '@/components/forms/form-dialog'
import { Code, CodeBlock } from '@/components/ui/code'
import { Disclosure } from '@/components/ui/disclosure'
import { Tabs } from '@/components/ui/tabs'
import { type Command, KEY_FILE, newKeyCommands, proofCommands } from '@/lib/licensing/signing-keys/commands'
import type { BindingView } from '@/lib/licensing/signing-keys/schemas'
import { createBindingAction, proveBindingAction, revokeBindingAction, vouchForBindingAction } from './actions'

interface AddProps {
  licenseId: string
  /** Whether the caller's word is enough. */
  isAdmin: boolean
}

const ON_YOUR_WORD = 'It is in force at once, on your word that it is this lab’s. The lab pays for what it signs.'

function Commands({ commands }: { commands: Command[] }): ReactNode {
  const tabs = commands.map(({ tool, code }) => ({
    label: tool,
    content: <CodeBlock code={code} label={`${tool} command`} />,
  }))
  return <Tabs label="Tool" tabs={tabs} />
}

export function AddKeyDialog({ licenseId, isAdmin }: AddProps): ReactNode {
  return (
    <FormDialog
      trigger={
        <>
          <Plus />
          Add a public key
        </>
      }
      variant="primary"
      wide
      title="Add a public key"
      description={isAdmin ? ON_YOUR_WORD : 'Next you prove that you hold its private half, which stays with you.'}
      action={createBindingAction.bind(null, licenseId, 'jwk')}
      submit="Add key"
    >
      <TextAreaField
        name="jwk"
        label="Public key"
        mono
        rows={4}
        placeholder="-----BEGIN PUBLIC KEY-----"
        hint="Ed25519 or RSA, as PEM or as a JWK."
      />
      <TextField name="name" label="Name" optional placeholder="Production crawler" />
      {!isAdmin && (
        <Disclosure summary="Make a key">
          <p className="text-muted">
            This saves a new private key as <Code>{KEY_FILE}</Code>, unless there is one, and prints its public half.
          </p>
          <Commands commands={newKeyCommands()} />
        </Disclosure>
      )}
    </FormDialog>
  )
}

export function AddDirectoryDialog({ licenseId, isAdmin }: AddProps): ReactNode {
  return (
    <FormDialog
      trigger="Add a directory"
      variant="secondary"
      title="Add a key directory"
      description={isAdmin ? ON_YOUR_WORD : 'Next you prove that you hold one of its keys.'}
      action={createBindingAction.bind(null, licenseId, 'directory')}
      submit="Add directory"
    >
      <TextField
        name="directory"
        label="Directory"
        mono
        placeholder="https://bot.example"
        hint="The URL that the crawler sends in Signature-Agent. Every key that it lists, now or later, uses this license."
      />
      <TextField name="name" label="Name" optional placeholder="Production crawler" />
    </FormDialog>
  )
}

export function ProveDialog({
  binding: { id, name, challenge, algorithm, directory },
}: {
  binding: BindingView
}): ReactNode {
  if (challenge === null) return null
  return (
    <FormDialog
      trigger="Prove"
      triggerLabel={`Prove ${name}`}
      variant="secondary"
      size="sm"
      wide
      title={`Prove ${name}`}
      description={
        <>
          Run this where {directory ? 'a private key of the directory' : 'the private key'} is saved as{' '}
          <Code>{KEY_FILE}</Code>, and paste what it prints.
          {directory && ' For an RSA key, use Node.'}
        </>
      }
      action={proveBindingAction.bind(null, id)}
      submit="Prove"
    >
      <Commands commands={proofCommands(challenge, algorithm)} />
      <TextAreaField
        name="signature"
        label="Signature"
        mono
        hint="If you cannot sign it, ask the publisher to vouch for you."
      />
      <Disclosure summary="Sign it another way">
        <p className="text-muted">
          Sign exactly this text, with Ed25519 or with RSA-PSS and SHA-512, and give the signature in base64.
        </p>
        <CodeBlock code={challenge} label="challenge" />
      </Disclosure>
    </FormDialog>
  )
}

export function VouchDialog({ binding: { id, name, directory, thumbprint } }: { binding: BindingView }): ReactNode {
  return (
    <ConfirmDialog
      trigger="Vouch"
      triggerLabel={`Vouch for ${name}`}
      variant="secondary"
      submitVariant="primary"
      size="sm"
      title={`Vouch for ${name}?`}
      consequences={[
        `The lab has not proven that ${directory ?? `the key ${thumbprint}`} is its own. Anyone can claim another’s crawler.`,
        'Every request that it signs will be held to this license, and this lab will see those requests and pay for them.',
      ]}
      action={vouchForBindingAction.bind(null, id)}
      submit="Vouch"
    />
  )
}

export function RevokeDialog({ binding: { id, name, status } }: { binding: BindingView }): ReactNode {
  const effect =
    status === 'pending'
      ? 'Its challenge can no longer be answered.'
      : 'From the next request, what it signs no longer uses this license. The site’s policy decides instead.'
  return (
    <ConfirmDialog
      trigger="Revoke"
      triggerLabel={`Revoke ${name}`}
      size="sm"
      title={`Revoke ${name}?`}
      consequences={[effect, 'To use it again, it must be added and proven again.']}
      action={revokeBindingAction.bind(null, id)}
      submit="Revoke"
    />
  )
}
