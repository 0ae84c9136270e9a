import { generateKeyPairSync } from 'node:crypto'
import { expect, onTestFinished, test } from 'vitest'
import { newMarket, PLAN } from '@/test/market'
import { newSigningKey, signChallenge, signRequest, startDirectory } from '@/test/signing'
import { MAX_ACTIVE_KEYS, MAX_NEW_KEYS_A_DAY } from '../key-changes'
import { grantLicense } from '../license-grants'
import { endLicense } from '../license-status'
import { putPlan } from '../plan-editing'
import { getBinding, listBindings } from './bindings'
import { createBinding, revokeBinding, vouchForBinding } from './changes'
import { proveBinding } from './proof'
import { bindingInput } from './schemas'

const [key, rsa, other] = await Promise.all([newSigningKey(), newSigningKey('rsa-pss-sha512'), newSigningKey()])
const { jwk } = key
const UNPROVEN = { fields: { signature: expect.stringContaining('not the challenge') } }

test("a lab's claim is pending until it signs that claim's own challenge", async () => {
  const { system, licensedLab } = await newMarket()
  const { member, license } = await licensedLab()
  for (const signer of [key, rsa]) {
    const old = await createBinding(member, license.id, { jwk: signer.jwk })
    await revokeBinding(member, old.id)
    const claim = await createBinding(member, license.id, { jwk: signer.jwk })
    const prove = (signature: string, id = claim.id) => proveBinding(member, id, { signature })
    expect(claim).toMatchObject({ status: 'pending', thumbprint: signer.thumbprint, algorithm: signer.algorithm })
    const { installId } = await system.db.gateState.findFirstOrThrow()
    for (const part of [claim.id, license.id, installId, system.config.portalUrl])
      expect(claim.challenge).toContain(part)

    await expect(prove(signChallenge(other, claim.challenge))).rejects.toMatchObject(UNPROVEN)
    await expect(prove(signChallenge(signer, old.challenge))).rejects.toMatchObject(UNPROVEN)
    await expect(prove(signChallenge(signer, old.challenge), old.id)).rejects.toMatchObject({ code: 'conflict' })
    // What its crawler sends when it is lured to a URL.
    const lured = await signRequest(signer, `https://lure.example/${encodeURIComponent(claim.challenge ?? '')}`)
    await expect(prove(lured.signature?.split(':')[1] ?? '')).rejects.toMatchObject(UNPROVEN)

    const wrapped = signChallenge(signer, `${claim.challenge}\n`).replace(/.{64}/g, '$&\r\n')
    expect(await prove(wrapped)).toMatchObject({ status: 'active', challenge: null })
    expect((await prove(wrapped)).status).toBe('active')
  }
  expect(await system.db.auditEntry.count({ where: { action: 'binding.proven' } })).toBe(2)
})

test('a directory is proven by a key that it lists, and listing a key does not prove that key', async () => {
  const { licensedLab } = await newMarket()
  const { owner, license } = await licensedLab()
  const [theirs, mine] = await Promise.all([startDirectory(key), startDirectory(key, other)])
  onTestFinished(() => [theirs, mine].forEach((directory) => directory.close()))
  async function claim(input: object) {
    const { id, challenge } = await createBinding(owner, license.id, input)
    return proveBinding(owner, id, { signature: signChallenge(other, challenge) })
  }
  expect(await claim({ directory: `${mine.url}/` })).toMatchObject({ status: 'active', directory: mine.url })
  await expect(claim({ directory: theirs.url })).rejects.toMatchObject(UNPROVEN)
  await expect(claim({ jwk })).rejects.toMatchObject(UNPROVEN)
  mine.answer = (_, response) => response.writeHead(404).end()
  await expect(claim({ directory: `${mine.url}/gone.json` })).rejects.toThrow('It answered 404')
})

test('a lab cannot have its proofs fetch a URL without end', async () => {
  const { licensedLab } = await newMarket()
  const { owner, license } = await licensedLab()
  const directory = await startDirectory()
  onTestFinished(() => directory.close())
  const { id } = await createBinding(owner, license.id, { directory: directory.url })
  await Promise.allSettled(Array.from({ length: 32 }, () => proveBinding(owner, id, { signature: 'AAAA' })))
  expect(directory.fetched).toHaveLength(30)
})

test('a key is one customer’s at a time; a pending claim blocks nobody, and nor does an ended license', async () => {
  const { admin, licensedLab, mails } = await newMarket()
  const [squatter, holder] = [await licensedLab(), await licensedLab()]
  const squat = await createBinding(squatter.owner, squatter.license.id, { jwk })
  const held = await createBinding(admin, holder.license.id, { jwk })
  expect(held.status).toBe('active')
  await putPlan(admin, 'second', PLAN)
  const second = await grantLicense(admin, { customer_id: holder.id, plan: 'second' })
  expect((await createBinding(admin, second.id, { jwk })).status).toBe('active')
  await expect(createBinding(admin, second.id, { jwk })).rejects.toMatchObject({ code: 'conflict' })

  const prove = () => proveBinding(squatter.owner, squat.id, { signature: signChallenge(key, squat.challenge) })
  await expect(prove()).rejects.toThrow(/^[^.]*\. Another customer has bound it/)
  await expect(vouchForBinding(admin, squat.id)).rejects.toThrow(holder.name)

  for (const { id } of [holder.license, second]) await endLicense(admin, id, { reason: 'Over.' })
  await expect(createBinding(admin, second.id, { jwk: other.jwk })).rejects.toThrow('has ended')
  expect((await prove()).status).toBe('active')
  expect((await getBinding(admin, held.id)).status).toBe('revoked')
  const subjects = (await mails(holder.email)).map(({ subject }) => subject)
  expect(subjects).toEqual(
    expect.arrayContaining([expect.stringContaining('was bound'), expect.stringContaining('was revoked')]),
  )
})

test('of two customers that are given one key at once, one gets it', async () => {
  const { admin, licensedLab } = await newMarket()
  const labs = [await licensedLab(), await licensedLab()]
  const results = await Promise.allSettled(labs.map(({ license }) => createBinding(admin, license.id, { jwk })))
  expect(results.map(({ status }) => status).toSorted()).toEqual(['fulfilled', 'rejected'])
  expect(await admin.db.signatureBinding.count()).toBe(1)
})

test('only an admin vouches, a viewer only looks, and another lab finds nothing', async () => {
  const { admin, viewer, licensedLab, mails } = await newMarket()
  const [lab, stranger] = [await licensedLab(), await licensedLab()]
  const { id, challenge } = await createBinding(lab.owner, lab.license.id, { directory: 'Bot.Example', name: 'Ours' })
  const changes = (who: typeof admin) => [
    () => createBinding(who, lab.license.id, { jwk }),
    () => proveBinding(who, id, { signature: signChallenge(key, challenge) }),
    () => vouchForBinding(who, id),
    () => revokeBinding(who, id),
  ]
  for (const call of changes(viewer)) await expect(call()).rejects.toMatchObject({ code: 'forbidden' })
  const reads = [() => getBinding(stranger.owner, id), () => listBindings(stranger.owner, lab.license.id)]
  for (const call of [...changes(stranger.owner), ...reads])
    await expect(call()).rejects.toMatchObject({ code: 'not_found' })
  await expect(vouchForBinding(lab.owner, id)).rejects.toMatchObject({ code: 'forbidden' })

  const totalOf = async (query: object) => (await listBindings(viewer, lab.license.id, query)).total
  expect([await totalOf({ status: 'pending', search: 'BOT.ex' }), await totalOf({ status: 'active' })]).toEqual([1, 0])
  expect(await vouchForBinding(admin, id)).toMatchObject({ status: 'active', directory: 'https://bot.example' })
  for (const who of [admin, admin]) expect((await revokeBinding(who, id)).status).toBe('revoked')
  expect((await mails(lab.email)).filter(({ subject }) => subject.includes('Ours was revoked'))).toHaveLength(1)
  await expect(vouchForBinding(admin, id)).rejects.toMatchObject({ code: 'conflict' })
})

test('a private key is refused, and is neither kept nor repeated', async () => {
  const { admin, licensedLab, dump } = await newMarket()
  const { license } = await licensedLab()
  for (const { privateKey } of [key, rsa]) {
    const secret = privateKey.export({ format: 'jwk' })
    const pem = String(privateKey.export({ format: 'pem', type: 'pkcs8' }))
    for (const written of [secret, JSON.stringify(secret), { keys: [secret] }, pem]) {
      const error = await createBinding(admin, license.id, { jwk: written }).catch((thrown) => thrown)
      expect(error.fields).toEqual({ jwk: 'This is a private key. Give only its public half, and replace the pair.' })
    }
    expect(await dump()).not.toContain(secret.d)
  }
})

test('one key is one key, however it was saved', () => {
  const pem = String(key.publicKey.export({ format: 'pem', type: 'spki' }))
  const spellings = [
    pem,
    `\ufeff${pem.replaceAll('\n', '\r\n    ')}`,
    pem.replaceAll('\n', ' '),
    JSON.stringify(pem),
    `\ufeff ${JSON.stringify(jwk, null, 2)}\r\n`,
    { keys: [jwk] },
    { ...jwk, x: `${jwk.x}=`, kid: 'mine', note: 'dropped' },
  ]
  for (const written of spellings) {
    const read = bindingInput.parse({ jwk: written }).jwk
    expect([read?.thumbprint, read?.jwk]).toEqual([key.thumbprint, jwk])
  }
  const padded = Buffer.concat([Buffer.from([0]), Buffer.from(rsa.jwk.n ?? '', 'base64url')]).toString('base64url')
  for (const written of [rsa.publicKey.export({ format: 'pem', type: 'pkcs1' }), { ...rsa.jwk, n: padded }])
    expect(bindingInput.parse({ jwk: written }).jwk?.thumbprint).toBe(rsa.thumbprint)
})

test.each([
  ['either a public key or a directory', {}],
  ['either a public key or a directory', { jwk, directory: 'https://bot.example' }],
  ['shared secret', { jwk: { kty: 'oct', k: 'AAAA' } }],
  ['Ed25519 or an RSA', { jwk: { ...jwk, crv: 'X25519' } }],
  ['malformed', { jwk: { ...jwk, x: 'AAAA' } }],
  ['2048 to 8192', { jwk: generateKeyPairSync('rsa', { modulusLength: 1024 }).publicKey.export({ format: 'jwk' }) }],
  ['usual exponent', { jwk: { ...rsa.jwk, e: 'AQ' } }],
  ['test key', { jwk: { ...jwk, x: 'JrQLj5P_89iXES9-vFgrIy29clF9CC_oPPsw3c5D0bs' } }],
  ['Give one public key', { jwk: 'ssh-ed25519 AAAA' }],
  ['not valid JSON', { jwk: '{ "kty": "OKP", }' }],
  ['Give one key of this set', { jwk: { keys: [jwk, other.jwk] } }],
  ['at most 16000', { jwk: 'x'.repeat(20_000) }],
  ['no password', { directory: 'https://me:secret@bot.example' }],
  ['Leave out the query', { directory: 'https://keys.example/jwks?user=me' }],
])('bad input is refused with its cause: %s', (words, input) => {
  expect(bindingInput.safeParse(input).error?.issues[0]?.message).toContain(words)
})

test('a license has only so many, at once and in a day, and in production only over HTTPS', async () => {
  const { admin, licensedLab } = await newMarket()
  const { license } = await licensedLab()
  const inProduction = { ...admin, config: { ...admin.config, outbound: 'public' as const } }
  await expect(createBinding(inProduction, license.id, { directory: 'http://bot.example' })).rejects.toThrow('HTTPS')

  const createdAt = new Date(admin.now())
  const data = Array.from({ length: MAX_NEW_KEYS_A_DAY }, (_, index) => ({
    id: `sig_${index}`,
    name: 'Old',
    licenseId: license.id,
    directoryUrl: `https://${index}.example`,
    createdAt,
    revokedAt: index < MAX_ACTIVE_KEYS ? null : createdAt,
  }))
  await admin.db.signatureBinding.createMany({ data })
  await expect(createBinding(admin, license.id, { jwk })).rejects.toThrow('Revoke one first')
  await revokeBinding(admin, 'sig_0')
  await expect(createBinding(admin, license.id, { jwk })).rejects.toMatchObject({ code: 'rate_limited' })
})
