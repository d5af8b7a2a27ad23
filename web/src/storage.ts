// Strings by key, in whichever of the browser's stores has room.
//
// localStorage comes first because it is synchronous, so closing the tab cannot interrupt a write. Large values, and
// those that it refuses, go to IndexedDB. A value stays in memory until one of the two has confirmed it.

const LARGEST_IN_LOCAL_STORAGE = 100_000;
const TABLE = "texts";
const unconfirmed = new Map<string, string>();
/** The keys whose last write failed. */
const failed = new Set<string>();
let database: Promise<IDBDatabase> | null = null;

/** A browser may refuse storage, or have something unexpected in it. */
export function attempt<T>(act: () => T): T | null {
  try {
    return act();
  } catch {
    return null;
  }
}

function openDatabase(): Promise<IDBDatabase> {
  return new Promise((resolve, reject) => {
    const request = indexedDB.open("llstep");
    request.onupgradeneeded = () => request.result.createObjectStore(TABLE);
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(new Error("IndexedDB is not available"));
  });
}

/** Returns null if the transaction fails. */
async function transact<T>(mode: IDBTransactionMode, act: (table: IDBObjectStore) => IDBRequest<T>): Promise<T | null> {
  try {
    const transaction = (await (database ??= openDatabase())).transaction(TABLE, mode);
    const request = act(transaction.objectStore(TABLE));
    return await new Promise((resolve) => {
      transaction.oncomplete = () => resolve(request.result ?? null);
      transaction.onabort = () => resolve(null);
    });
  } catch {
    return null;
  }
}

export async function put(key: string, value: string): Promise<void> {
  failed.delete(key);
  if (value.length <= LARGEST_IN_LOCAL_STORAGE && attempt(() => localStorage.setItem(key, value)) !== null) {
    unconfirmed.delete(key);
    return;
  }
  unconfirmed.set(key, value);
  const isStored = (await transact("readwrite", (table) => table.put(value, key))) !== null;
  // A newer value may have arrived in the meantime.
  if (isStored && unconfirmed.get(key) === value) {
    unconfirmed.delete(key);
    attempt(() => localStorage.removeItem(key));
  }
  if (!isStored) failed.add(key);
}

export async function get(key: string): Promise<string | null> {
  const atOnce = unconfirmed.get(key) ?? attempt(() => localStorage.getItem(key));
  return atOnce ?? transact("readonly", (table) => table.get(key) as IDBRequest<string>);
}

export async function remove(key: string): Promise<void> {
  unconfirmed.delete(key);
  attempt(() => localStorage.removeItem(key));
  await transact("readwrite", (table) => table.delete(key));
}

export async function keys(): Promise<string[]> {
  const inDatabase = ((await transact("readonly", (table) => table.getAllKeys())) ?? []) as string[];
  return [...new Set([...unconfirmed.keys(), ...(attempt(() => Object.keys(localStorage)) ?? []), ...inDatabase])];
}

export function isOnlyInMemory(key: string): boolean {
  return unconfirmed.has(key);
}

export function hasFailedWrites(): boolean {
  return [...failed].some(isOnlyInMemory);
}

/** Tries the failed writes again. Returns whether closing the tab right now would lose any of them. */
export function retry(): boolean {
  for (const [key, value] of unconfirmed) void put(key, value);
  return unconfirmed.size > 0;
}
